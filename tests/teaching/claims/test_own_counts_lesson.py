"""The outcomes that the lesson states. It never uses the GPDD."""

from popwidgets.widgets.workbench.practice import practice_file
from tests.teaching.lessons import unsaid


def test_what_the_verdicts_rest_on(panels_of):
    at = panels_of("workbench")

    def grades(key, **settings):
        return [it.grade for it in at(key, **settings).result.verdict[:4]]

    assert [grades("separate", late=it)[1] for it in (2, 3, 11, 12)] == [
        "good",
        "caution",
        "caution",
        "poor",
    ]
    curves = [at("separate", late=it).result.culture.params for it in (0, 11, 12)]
    assert round(curves[0]["K"]) == 665 and curves[1]["K"] > 800
    assert all(0.5 < it["r"] < 0.55 for it in curves)
    assert (
        at("slip").result.verdict[2].answer == "Cannot tell" and at("slip").census.counts[11] == 227
    )
    assert (
        at("slip", slip=12).result.fit.interval("theta")[1] < 1
        and grades("slip", slip=12)[2] == "poor"
    )
    assert (grades("slip")[0], grades("slip", slip=1)[0]) == ("poor", "good")
    assert at("recover").result.recovery.tells_shape
    assert at("one-point").result.fit.interval("theta")[0] > 10
    assert at("one-point", left_out=(1996,)).result.fit.model is None
    rows = [it for it in practice_file().content.decode().split("\n") if it[:4] in ("1961", "1970")]
    assert not unsaid("workbench", *rows)
    assert at("writing").result.headline.startswith("The counts fell from 20 to 2 in 59 years")
