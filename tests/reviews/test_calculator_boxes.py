"""What is typed or pasted is read as meant, or refused. It is never guessed at."""

import pytest
from django.core.exceptions import ValidationError

from reviews.calculator_pages.form import CalculatorForm
from reviews.calculators import CALCULATORS

TIMES, END = ("crow_amsaa", "times"), ("crow_amsaa", "end_time")
EVENTS, FIXES = ("crow_extended", "events"), ("crow_extended", "effectiveness")
SYSTEMS = ("concurrent_systems", "systems")
SEAL = [{"time": 10, "class": "BD", "mode": "oil seal"}, {"time": 20.5, "class": "A"}]


def field(name, key):
    return CalculatorForm(CALCULATORS[name], {}).fields[key]


@pytest.mark.parametrize(
    ("where", "text", "value"),
    [
        (END, " 1,200.5 ", 1200.5),
        (END, "12,5", 12.5),
        (END, "0,125", 0.125),
        (END, "1.2E+03", 1200),
        (END, "", None),
        (TIMES, "1 2.5  3", [1, 2.5, 3]),
        (TIMES, "1, 2, 3,", [1, 2, 3]),
        (TIMES, "1\t2\t3\r\n", [1, 2, 3]),
        (TIMES, "Failure times\r\n1\r\n2\r\n\r\n", [1, 2]),
        (TIMES, "\n1 2 3\n", [1, 2, 3]),
        (TIMES, "None", []),
        (EVENTS, "Time\tClass\tMode\r\n10\tbd\toil seal\r\n20,5\tA\t\r\n\t\t\r\n", SEAL),
        (EVENTS, 'mode,time,class\n"oil seal",10,BD\n,20.5,A', SEAL),
        (EVENTS, "time;class;mode\n10;BD;oil seal\n20,5;A", SEAL),
        (EVENTS, "time\tmode\n10\tleak; left | right", [{"time": 10, "mode": "leak; left | right"}]),
        (EVENTS, 'time\tmode\n10\t"2"" hose"', [{"time": 10, "mode": '2" hose'}]),
        (EVENTS, "time | mode\n10\t007", [{"time": 10, "mode": "007"}]),
        (EVENTS, "time | class | mode", None),
        (FIXES, "mode\teffectiveness\noil seal\t0.7", {"oil seal": 0.7}),
        (
            SYSTEMS,
            "system|end|times\na|50|10\nb|70|\na||20",
            [{"end": 50, "times": [10, 20]}, {"end": 70}],
        ),
    ],
)
def test_reads(where, text, value):
    assert field(*where).clean(text) == value


@pytest.mark.parametrize(
    ("where", "text", "cause"),
    [
        (END, "1,200", "could be 1200 or 1.200"),
        (END, "80%", "without the percent sign"),
        (("crow_amsaa", "estimator"), "best", "not one of: mle, unbiased"),
        (END, "nan", "not a number"),
        (END, "1_000", "not a number"),
        (END, "1e999", "too large"),
        (("constant_rate", "failures"), "2.5", "not a whole number"),
        (TIMES, "100,200,300", "could be one number or several"),
        (TIMES, "900 1 050", "looks like the end of a number"),
        (TIMES, "900\n1 200", "Line 2: “1 200” is more than one value"),
        (TIMES, "1\t10\n2\t20", "Line 1: “1\t10” is more than one value"),
        (TIMES, "10\n\n30", "Line 2: A cell is blank"),
        (TIMES, "Hours\n10\n20", "If it is a heading, take it out"),
        (EVENTS, "10\tBD\tseal", "Start with a header row, using: time, class, mode"),
        (EVENTS, "time|time\n1|2", "is there twice"),
        (EVENTS, "time|class\n1|BD|seal", "Line 2: The header has 2 cells and this row has 3"),
        (EVENTS, "time class mode\n1 seal", "Line 2: The header has 3 cells and this row has 2"),
        (EVENTS, "time|class\n1|B", "Line 2, class: “B” is not one of"),
        (EVENTS, 'time\tmode\n1\t"two\nlines"', "Line 2: The quotation marks do not match"),
        (FIXES, "seal\t0.7\npump\t0.8", "Start with a header row"),
        (FIXES, "name|effectiveness\na|0.7\na|0.8", "Line 3: “a” is there twice"),
        (FIXES, "name|effectiveness\na|", "“a” has no value"),
        (SYSTEMS, "system|end|times\na|50|10\na|60|20", "Line 3, end: It differs from line 2"),
        (SYSTEMS, "system|end|times\na|50|10\n||20", "Line 3, system: Every row needs a name"),
        (SYSTEMS, "end|times\n50|10", "Line 2, system: Every row needs a name"),
    ],
)
def test_refuses(where, text, cause):
    with pytest.raises(ValidationError) as refusal:
        field(*where).clean(text)
    assert cause in refusal.value.messages[0]
