"""Standard errors are those of the chosen counts, in their unit, and are not counts themselves."""

import numpy as np
import pytest

import popwidgets as pw
from popwidgets.data.reader.values.messages import ChoiceNeeded

nan = np.nan


def yearly(head, *rows):
    return "\n".join([f"Year;{head}", *(f"{2001 + n};{row}" for n, row in enumerate(rows))])


@pytest.mark.parametrize(
    ("head", "rows", "options", "errors"),
    [
        ("Plot 1;Plot 2;Plot 1 SE;Plot 2 SE", ["90;87;1;5"] * 3, {"count": "Plot 2"}, [5, 5, 5]),
        ("Site A;SE A;Site B;SE B", ["90;1;87;5"] * 3, {"count": "Site B"}, [5, 5, 5]),
        ("Count;SE", ["100;8%", "120;10%", "200;9%"], {}, [8, 12, 18]),
        ("Count;SE", ["100;8", "-999;-999", "130;9"], {}, [8, nan, 9]),
        ("Count;SE", ["100;8", "120;c. 10", "130;9"], {"read_as": "c. 10=10"}, [8, 10, 9]),
        ("ln(N+1);SE", ["0.6931;0.1", "1.0986;0.1", "1.3863;0.1"], {}, [0.2, 0.3, 0.4]),
        ("Count;Lower;Upper", ["100;80.4;119.6"] * 2 + ["90;-999;-999"], {}, [10, 10, nan]),
        ("Count;Lower 50%;Upper 50%", ["100;93.26;106.74"] * 3, {}, [10, 10, 10]),
        ("Count;lower 0.95;upper 0.95", ["100;80.4;119.6"] * 3, {}, [10, 10, 10]),
        ("Count;LCL 95;UCL 95;LCL 80;UCL 80", ["100;80.4;119.6;90;110"] * 3, {}, [10, 10, 10]),
    ],
)
def test_the_errors_that_are_read(head, rows, options, errors):
    census = pw.read_census(yearly(head, *rows), **options)
    np.testing.assert_allclose(census.standard_errors, errors, rtol=1e-3)


@pytest.mark.parametrize(
    "head", ["Low;Medium;High", "Lower pond;Middle pond;Upper pond", "SE;NW;SW"]
)
def test_treatments_and_places_are_not_errors(head):
    source = yearly(head, "10;15;19", "12;25;33", "20;38;60")
    with pytest.raises(ChoiceNeeded) as caught:
        pw.read_census(source)
    assert list(caught.value.choices) == head.split(";")
    assert pw.read_census(source, count=3).standard_errors is None
