"""Times as students write them, and the columns that compete to be the times."""

import datetime

import numpy as np
import pytest

import popwidgets as pw

COUNTS = [12, 19, 33, 51, 74]


def table(heading, times, mark=","):
    rows = [f"{time}{mark}{count}" for time, count in zip(times.split("|"), COUNTS, strict=True)]
    return "\n".join([f"{heading}{mark}Fronds", *rows])


WEEKLY = [0, 7, 14, 21, 28]
WRITTEN = [
    ("Sampling time", "Day 0|Day 3|Day 6|Day 10|Day 13", "day", [0, 3, 6, 10, 13]),
    ("When", "day0|day 2|Day_4|DAY 6|day 8", "day", [0, 2, 4, 6, 8]),
    ("Probe", "Tag 1|Tag 2|Tag 3|Tag 4|Tag 5", "day", [1, 2, 3, 4, 5]),
    ("Time", "D0|D7|D14|D21|D28", "day", WEEKLY),
    ("Time point", "T0|T1|T2|T4|T8", "", [0, 1, 2, 4, 8]),
    ("Time (h)", "t=0|t=1|t=2|t=4|t=8", "hour", [0, 1, 2, 4, 8]),
    ("Time", "0 h|6 h|12h|18 hrs|24 hours", "hour", [0, 6, 12, 18, 24]),
    ("Time", "0|30 min|1 h|1h30|0.125 days", "hour", [0, 0.5, 1, 1.5, 3]),
    ("Time (min)", "0|20|40|60|80", "minute", [0, 20, 40, 60, 80]),
    ("Sample", "Week 1|Week 2|Week 3|Week 4|Week 6", "week", [1, 2, 3, 4, 6]),
    ("Census", "Gen 0|Gen 5|Gen 10|Gen 15|Gen 20", "generation", [0, 5, 10, 15, 20]),
    ("Time", "0:00:00|0:30:00|1:00:00|25:30:00|26:00:00", "hour", [0, 0.5, 1, 25.5, 26]),
    ("Clock", "9:00 AM|11:00 AM|1:00 PM|3:00 PM|5:00 PM", "hour", [9, 11, 13, 15, 17]),
    ("Time", "18:00|21:00|00:00|03:00|06:00", "hour", [18, 21, 24, 27, 30]),
    ("Date", "13-Feb|20-Feb|27-Feb|6-Mar|13-Mar", "day", WEEKLY),
    ("Date", "13-Feb|20-Feb|27-Feb|5-Mar|12-Mar", "day", WEEKLY),
    ("Date", "Oct 17|Oct 24|Oct 31|Nov 7|Nov 14", "day", WEEKLY),
    ("Date", "Mon 3 Nov|Mon 10 Nov|Mon 17 Nov|Mon 24 Nov|Mon 1 Dec", "day", WEEKLY),
    ("Date", "16-Dec|23-Dec|30-Dec|6-Jan|13-Jan", "day", WEEKLY),
    ("Date", "17.04|24.04|01.05|08.05|15.05", "day", WEEKLY),
    ("Tag", "17.04|24.04|01.05|08.05|15.05", "day", WEEKLY),
    ("Datum", "17.12.|24.12.|31.12.|7.1.|14.1.", "day", WEEKLY),
    ("Date", "4/17|4/24|5/1|5/8|5/15", "day", WEEKLY),
    ("Day", "1.5|2.5|3.5|4.5|5.5", "day", [1.5, 2.5, 3.5, 4.5, 5.5]),
    ("Month", "Oct|Nov|December|Jan|Feb", "month", [10, 11, 12, 13, 14]),
    ("Month", "Nov-19|Dec-19|Jan-20|Feb-20|Mar-20", "month", [0, 1, 2, 3, 4]),
    ("Week", "50|51|52|1|2", "week", [50, 51, 52, 53, 54]),
    ("Week", "51|52|53|1|2", "week", [51, 52, 53, 54, 55]),
    ("Week", "2024-W51|2024-W52|2025-W01|2025-W02|2025-W03", "week", [51, 52, 53, 54, 55]),
    ("Day of year", "351|358|365|7|14", "day", [351, 358, 365, 372, 379]),
    ("Year,Week", "2020,52|2020,53|2021,1|2021,2|2021,3", "week", [52, 53, 54, 55, 56]),
    ("Year,Month", "2020,Nov|,Dec|2021,Jan|,Feb|,Mar", "month", [0, 1, 2, 3, 4]),
    ("Month,Day", "12,17|12,24|12,31|1,7|1,14", "day", WEEKLY),
    ("Year,DOY", "2022,351|2022,358|2022,365|2023,7|2023,14", "day", WEEKLY),
    (
        "Date,Time",
        "5/13/25,6:00|,18:00|5/14/25,6:00|,18:00|5/15/25,6:00",
        "day",
        [0, 0.5, 1, 1.5, 2],
    ),
    ("Day,Time", "1,08:00|1,20:00|2,08:00|2,20:00|3,08:00", "hour", [32, 44, 56, 68, 80]),
    ("Date,Day", "1-May,0|8-May,7|15-May,14|22-May,21|29-May,28", "day", WEEKLY),
    ("Date,Week", "1-May,1|8-May,2|15-May,3|22-May,4|29-May,5", "day", WEEKLY),
    ("Date,Month", "17-May,5|24-May,5|31-May,5|7-Jun,6|14-Jun,6", "day", WEEKLY),
    ("Year,Day", "2025,0|2025,7|2025,14|2025,21|2025,28", "day", WEEKLY),
    ("Hours,Year", "6,2001|4,2002|7,2003|5,2004|6,2005", "year", range(2001, 2006)),
    ("Submitted,Day", "1-May,0|2-May,7|2-May,14|9-May,21|9-May,28", "day", WEEKLY),
    ("Siku", "0|2|5|7|9", "", [0, 2, 5, 7, 9]),
    ("Time", "0900|0930|1000|1030|1100", "hour", [9, 9.5, 10, 10.5, 11]),
    ("Time", "11:00|12:00|1:00|2:00|3:00", "hour", [11, 12, 13, 14, 15]),
    ("Time (mm:ss)", "00:00|15:00|30:00|45:00|52:30", "hour", [0, 0.25, 0.5, 0.75, 0.875]),
    (
        "Date,Time",
        "45726,8:00|45726,20:00|45727,8:00|45727,20:00|45728,8:00",
        "day",
        [0, 0.5, 1, 1.5, 2],
    ),
    ("Date", "240318|240325|240401|240408|240415", "day", WEEKLY),
    ("YearWeek", "202251|202252|202301|202302|202303", "week", [51, 52, 53, 54, 55]),
    ("Year,Quarter", "2020,3|2020,4|2021,1|2021,2|2021,3", "month", [0, 3, 6, 9, 12]),
]


@pytest.mark.parametrize("mark", ",;\t")
@pytest.mark.parametrize(("heading", "written", "unit", "times"), WRITTEN)
def test_times_as_they_are_written(heading, written, unit, times, mark):
    census = pw.read_census(table(heading, written).replace(",", mark))
    assert (census.time_unit, census.times.tolist()) == (unit, list(times))
    assert census.counts.tolist() == COUNTS


@pytest.mark.parametrize(
    ("headings", "unit", "times"),
    [
        ("Day 0,Day 3,Day 6,Day 9,Day 12", "day", [0, 3, 6, 9, 12]),
        ("d0,d3,d6,d9,d12", "day", [0, 3, 6, 9, 12]),
        ("Fronds day 1,Fronds day 2,Fronds day 3,Fronds day 4,Fronds day 5", "day", range(1, 6)),
        ("OD_0h,OD_2h,OD_4h,OD_6h,OD_24h", "hour", [0, 2, 4, 6, 24]),
        ("Initial,Day 2,Day 4,Day 6,Day 8", "day", [0, 2, 4, 6, 8]),
        ("X0,X2,X4,X7,X9", "", [0, 2, 4, 7, 9]),
        ("0,3,6,9,12", "", [0, 3, 6, 9, 12]),
        ("3-Nov,10-Nov,17-Nov,24-Nov,1-Dec", "day", WEEKLY),
        ("17.04,24.04,01.05,08.05,15.05", "day", WEEKLY),
        ("n_2001,n_2002,n_2003,n_2004,n_2005", "year", range(2001, 2006)),
    ],
)
def test_times_across_the_columns(headings, unit, times):
    text = f"Cup,{headings}\nA,9,10,11,14,20\nB,{','.join(map(str, COUNTS))}"
    census = pw.read_census(text, series="B")
    assert (census.time_unit, census.times.tolist()) == (unit, list(times))
    assert census.counts.tolist() == COUNTS


def test_treatments_and_marshes_are_not_times():
    for headings in ("1,2,3", "Baseline,T1,T3"):
        replicates = pw.read_census(f"Day,{headings}\n0,5,6,10\n2,8,9,13", repeats="mean")
        assert (replicates.times.tolist(), replicates.counts.tolist()) == ([0, 2], [7, 10])
    assert pw.read_census("Day,T1,T2,T3\n0,5,6,7\n1,8,9,11", count="T2").counts.tolist() == [6, 9]
    rows = [f"Marsh {site},{year},{site}" for site in (10, 11) for year in (2001, 2002)]
    assert pw.read_census("\n".join(["Site,Year,N", *rows]), repeats="sum").counts[0] == 21


@pytest.mark.parametrize(
    ("heading", "written", "answer", "times"),
    [
        ("Year", "2001|2002|2030|2004|2005", {"read_as": "time 2030=2003"}, range(2001, 2006)),
        ("Year", "2001|2002|1003|2004|2005", {"read_as": "time 1003=2003"}, range(2001, 2006)),
        ("Year", "2001|2002|2003|2004|2050", {"read_as": "time 2050=2005"}, range(2001, 2006)),
        ("Day", "0|2|40|6|8", {"read_as": "time 40=missing"}, [0, 2, 6, 8]),
        (
            "Date",
            "13/12/24|20/12/24|27/12/24|3/1/25|10/1/24",
            {"read_as": "time 10/1/24=missing"},
            WEEKLY[:4],
        ),
        (
            "Date",
            "20-Feb|22-Feb|27-Feb|9-Mar|13-Mar",
            {"read_as": "days in February=29"},
            [0, 2, 7, 18, 22],
        ),
        ("Day", "26|28|30|2|4", {"read_as": "days in the month=30"}, [26, 28, 30, 32, 34]),
        ("Week", "10|11|12|13|5", {"read_as": "times=sorted"}, [5, 10, 11, 12, 13]),
        ("Date", "1/2|2/2|3/2|4/2|5/2", {"dates": "day-first"}, range(5)),
        ("Date", "May-01|May-02|May-03|May-04|May-05", {"dates": "month-year"}, range(2001, 2006)),
        ("Typed in,Day", "1-May,0|2-May,7|3-May,14|4-May,21|5-May,28", {"time": "Day"}, WEEKLY),
        ("Day", "Start|2|4|7|9", {"read_as": "time Start=0"}, [0, 2, 4, 7, 9]),
        ("Date", "18/12/23|25/12/23|1/1/23|8/1/23|15/1/23", {"read_as": "times=run on"}, WEEKLY),
        (
            "Date",
            "17.mar|24.mar|31.mar|7.apr|14.kwi",
            {"read_as": "time 14.kwi=missing"},
            WEEKLY[:4],
        ),
        ("Siku", "3|5|8|10|12", {"time": "Siku"}, [3, 5, 8, 10, 12]),
    ],
)
def test_a_doubtful_time_is_asked_about(heading, written, answer, times):
    with pytest.raises(pw.PopwidgetsError) as asked:
        pw.read_census(table(heading, written))
    assert next(iter(answer.items())) in asked.value.glimpses
    assert pw.read_census(table(heading, written), **answer).times.tolist() == list(times)


def test_a_row_that_was_added_late_is_only_put_in_order():
    assert pw.read_census(table("Year", "2001|2002|2004|2005|2003")).counts[2] == COUNTS[-1]
    assert pw.read_census(table("Week", "3|4|5|1|2")).times.tolist() == [1, 2, 3, 4, 5]


@pytest.mark.parametrize("form", ["%d-%b", "%d.%m", "%b %d", "%Y-%m-%d 09:30", "%G-W%V"])
def test_weekly_counts_are_weekly_from_any_start(form):
    for start in range(738_400, 739_200, 37):  # two years, and one is a leap year
        days = [datetime.date.fromordinal(start + 7 * n).strftime(form) for n in range(12)]
        rows = [f"{day};{n + 5}" for n, day in enumerate(days)]
        census = pw.read_census("\n".join(["Date;N", *rows]))
        assert census.counts.tolist() == list(range(5, 17)), days
        np.testing.assert_allclose(np.diff(census.times), 1 if "W" in form else 7)
