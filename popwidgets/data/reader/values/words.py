"""What column names and marks mean, in the languages that counts are commonly kept in.

A name that is not here costs nothing: the reader then goes by the column's values, or asks.
"""

import re
from functools import lru_cache

from ....core.headings import plain as plain
from ....core.headings import tokens as tokens


def _words(text: str) -> frozenset[str]:
    return frozenset(plain(text).split())


PLACES = _words(
    "site location locality plot area region colony station transect route standort gebiet lieu "
    "sitio sito locatie участок"
)
_ROLES = {
    "year": _words(
        "year years yr jahr année an año ano anno jaar år vuosi rok év yıl год рік έτος 年 年份 "
        "年度 연도 년도 sampleyear season saison seizoen temporada winter"
    ),
    "date": _words("date datum fecha data dato päivämäärä дата 日期 日付 날짜 datetime timestamp"),
    "month": _words("month months monat mois mes mese maand månad месяц 月"),
    "day": _words("day days tag tage jour jours día días giorno dag doy день 日"),
    "time": _words(
        "time times t step timestep generation generations week weeks wk hour hours hr hrs minute "
        "minutes quarter elapsed period zeit uhrzeit woche kw stunde stunden temps semaine heure "
        "heures tiempo semana hora horas tempo tijd tid время 时间 時間"
    ),
    "count": _words(
        "count counts n abundance population pop number numbers individuals pairs density size "
        "estimate anzahl bestand paare brutpaare individuen effectif effectifs nombre couples "
        "abondance conteo recuento abundancia población individuos parejas contagem conteggio "
        "numero aantal antal antall määrä liczba liczebność počet численность количество 数量 "
        "个体数 個体数 개체수"
    ),
    "group": PLACES
    | _words(
        "species taxon series id replicate rep treatment sex stage art ort espèce especie specie "
        "soort вид 物种 種 flask cup jar dish vial tube quadrat cycle"
    ),
    "aside": _words(
        "se sd sem ci cv stdev stderr error lcl ucl latitude longitude effort notes note comment "
        "comments remarks observer observers visits temperature rainfall elevation blank"
    ),
}
# These head a measure by themselves, but "Long Spit" and "Rain frog" head counts.
_SHORT_MEASURES = _words("lat lon long temp rain precipitation ph")
TIME_ROLES = ("year", "date", "time", "day", "month")
TIME_UNITS = {
    word: unit
    for unit, others in {
        "minute": "minutes min mins",
        "hour": "hours h hr hrs std stunde stunden heure heures hora horas",
        "day": "days d doy dpi dat tag tage jour jours j día días giorno dag день 日 日目",
        "week": "weeks w wk wks kw woche wochen semaine semaines semana semanas",
        "month": "months monat mois mes",
        "quarter": "quarters",
        "year": "years y yr jahr",
        "generation": "generations gen",
        "": "t time step",
    }.items()
    for word in _words(f"{unit} {others}")
}
# When a record was written, which need not be when the count was made.
STAMPS = _words("timestamp zeitstempel horodateur modified created updated submitted entered")
ABSENT = _words("absent absence abwesend ausente no n false 0") | {"not detected", "not seen"}
PRESENCE = _words("present presence detected seen found observed occupied occurrence")
MISSING = _words(
    "na n/a n.a. n.a nan <na> null none nd n.d. n/d nc ns n.s. k.a. s/d missing unknown #n/a #nv "
    "#n/d #value! #div/0! #ref! #num! #name? #null! #wert! ? ?? ??? . .. ... … - -- --- – — * \\n"
) | {"", "no data", "no count", "not counted", "no survey", "not surveyed", "not available"}
TOTALS = _words("total totals totaal totale totalt sum summe gesamt somme suma итого 合计 合計")
MEANS = _words("mean average avg median mittel mittelwert moyenne media promedio gemiddelde")
SUMMARIES = TOTALS | MEANS | _words("min max minimum maximum sd")
# The likeliest to name a series come first.
NAMES = ("common", "name", "binomial", "taxon", "species", "art", "espece", "especie", "soort")
_MEASURES = _words(
    "share percent percentage pct proportion ratio rate growth change lambda r anteil prozent taux "
    "weight mass length depth wind snow humidity altitude salinity traps nights hours duration"
)
UNITS = _words("unit units yyyy yr years ind individuals no number text kg g m km ha mm s d")
_MONTH_NAMES = (
    "january januar januari janvier enero gennaio janeiro",
    "february februar februari février febrero febbraio fevereiro",
    "march märz mrz maart mrt mars marzo março",
    "april avril abril aprile",
    "may mai mei maj mayo maggio maio",
    "june juni juin junio giugno junho",
    "july juli juillet julio luglio julho",
    "august augustus augusti août agosto",
    "september septembre septiembre settembre setembro",
    "october oktober octobre octubre ottobre outubro",
    "november novembre noviembre novembro",
    "december dezember décembre diciembre dicembre dezembro",
)
# A month's name may be cut short, but "Marsh" is not March.
_MONTHS = {
    name[:length]: number
    for number, names in enumerate(_MONTH_NAMES, 1)
    for name in _words(names)
    for length in range(3, 11)
}


def month_number(name: str) -> int | None:
    return _MONTHS.get(plain(name).rstrip("."))


def unit_in(name: str) -> str:
    """The unit of time that a heading names: "Time (h)", "Sampling day"."""
    return next(filter(None, map(TIME_UNITS.get, tokens(name))), "")


def is_measure(name: str) -> bool:
    """Whether it heads something that is recorded beside counts: "Growth rate", "Traps"."""
    words = tokens(_without_unit(name)) or [""]
    return MEANS.isdisjoint(words) and (words[-1] in _MEASURES or words[0] == "cumulative")


def _without_unit(name: str) -> str:
    unit = r"(?<=[\w.])\s*[(\[]|[ _](?:per|pro|par|by)[ _]|(?:Per|By)[A-Z]|/|(?i:of[ _]?year)"
    return re.split(unit, name[:200])[0]


@lru_cache(maxsize=1024)
def role(name: str) -> str:
    """What a column of this name holds: a key of `_ROLES`, or "" if the name does not say."""
    words = tokens(_without_unit(name))
    if len(words) > 1:
        # The t of "N_t" and the an of "an estimate" are not times.
        words = [word for word in words if word not in ("t", "an", "data")]
    elif words and words[0] in TIME_UNITS and re.fullmatch(r"[^°]*\d.*", _without_unit(name)):
        return ""  # "T1" and "Day 2" head the counts of a treatment or a day
    found = [key for key, known in _ROLES.items() if not known.isdisjoint(words)]
    if "aside" in found or _SHORT_MEASURES & {*words[-1:]} or re.match("T ?°", name):
        return "aside"
    if "count" in found and "group" in found:  # "Site number", but "Colony size"
        return "group" if words[-1] in ("number", "id", "numero") else "count"
    if "count" in found and len(found) > 1:  # "Count date", but "Winter count"
        return found[0] if words[-1] in _ROLES[found[0]] or words[-1] == "number" else "count"
    return found[0] if found else ""
