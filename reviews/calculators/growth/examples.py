"""The worked examples that are long or shared. Each calculator names the source of its own."""

from string import digits
from typing import Any

from growth.methods.errors import gettext_noop

NINE_FAILURES = [30, 60, 100, 150, 300, 600, 750, 1000, 1200]
NINE_FAILURES_SOURCE = gettext_noop(
    "Seo, Yoon, Lee and Um, A Method of Reliability Growth Management Test Design for "
    "Continuous System, JKOSSE 16(2), 2020"
)


def numbers(text: str) -> list[float]:
    return [float(each) if "." in each else int(each) for each in text.split()]


def events(text: str) -> list[dict[str, Any]]:
    """Each failure as time:mode. A mode's name starts with its class."""
    return [
        {"time": numbers(time)[0], "class": mode.rstrip(digits), "mode": None if mode == "A" else mode}
        for time, mode in (each.split(":") for each in text.split())
    ]


_CROW_FAILURES = """
    0.7:BC17 3.7:BC17 13.2:BC17 15:BD1 17.6:BC18 25.3:BD2 47.5:BD3 54:BD4 54.5:BC19 56.4:BD5 63.6:A
    72.2:BD5 99.2:BC20 99.6:BD6 100.3:BD7 102.5:A 112:BD8 112.2:BC21 120.9:BD2 121.9:BC22 125.5:BD9
    133.4:BD10 151:BC23 163:BC24 164.7:BD9 174.5:BC25 177.4:BD10 191.6:BC26 192.7:BD11 213:A 244.8:A
    249:BD12 250.8:A 260.1:BD1 263.5:BD8 273.1:A 274.7:BD6 282.8:BC27 285:BD13 304:BD9 315.4:BD4 317.1:A
    320.6:A 324.5:BD12 324.9:BD10 342:BD5 350.2:BD3 355.2:BC28 364.6:BD10 364.9:A 366.3:BD2 373:BD8
    379.4:BD14 389:BD15 394.9:A 395.2:BD16
"""
_CROW_EFFECTIVENESS = "0.67 0.72 0.77 0.77 0.87 0.92 0.5 0.85 0.89 0.74 0.7 0.63 0.64 0.72 0.69 0.46"
CROW_EXAMPLE: dict[str, Any] = {
    "events": events(_CROW_FAILURES),
    "end_time": 400,
    "effectiveness": {f"BD{n}": each for n, each in enumerate(numbers(_CROW_EFFECTIVENESS), 1)},
}

_EVALUATED = """
    0.7:BD1000 15:BD2000 17.6:BC200 25.3:BD3000 47.5:BD4000 54:BD5000 54.5:BC300 56.4:BD6000 63.6:A
    72.2:BD5000 99.2:BC400 99.6:BD7000 100.3:BD8000 102.5:A 112:BD9000 112.2:BC500 120.9:BD2000
    121.9:BC600 125.5:BD10000 133.4:BD11000 151:BC700 163:BC800 174.5:BC900 177.4:BD10000 191.6:BC901
    192.7:BD12000 213:A 244.8:A 249:BD13000 250.8:A 260.1:BD2000 273.1:A 274.7:BD11000 282.8:BC902
    285:BD14000 315.4:BD4000 317.1:A 320.6:A 324.5:BD12000 324.9:BD10000 342:BD5000 350.2:BD3000
    355.2:BC903 364.6:BD10000 364.9:A 366.3:BD2000 379.4:BD15000 389:BD16000 394.9:A 395.2:BD17000
"""
EVALUATION_EXAMPLE: dict[str, Any] = {
    "events": events(_EVALUATED),
    "end_time": 400,
    "fixes": [
        {"time": time, "mode": f"BD{n}000"}
        for n, time in ((1, 50), (9, 280), (10, 365), (15, 390), (16, 393))
    ],
    "effectiveness": {f"BD{n}000": 0.7 for n in range(1, 18)},
    "fixed_at_phase_end": [f"BD{n}000" for n in range(2, 8)],
}

# Invented: 50 trials.
TRIAL_EVENTS = events("2:BD1 3:BD2 6:A 9:BD1 11:BD3 17:BD2 22:BD4 28:A 33:BD1 41:BD5 47:BD3")
TRIAL_EFFECTIVENESS = {"BD1": 0.8, "BD2": 0.7, "BD3": 0.7, "BD4": 0.6, "BD5": 0.75}

_GAP = """
    0.5 0.6 10.7 16.6 18.3 19.2 19.5 25.3 39.2 39.4 43.2 44.8 47.4 65.7 88.1 97.2 104.9 105.1 120.8 195.7
    217.1 219 257.5 260.4 281.3 283.7 289.8 306.6 328.6 357.0 371.7 374.7 393.2 403.2 466.5 500.9 501.5
    518.4 520.7 522.7 524.6 526.9 527.8 533.6 536.5 542.6 543.2 545.0 547.4 554.0 554.1 554.2 554.8 556.5
    570.6 571.4 574.9 576.8 578.8 583.4 584.9 590.6 596.1 599.1 600.1 602.5 613.9 616.0 616.2 617.1 621.4
    622.6 624.7 628.8 642.4 684.8 731.9 735.1 753.6 792.5 803.7 805.4 832.5 836.2 873.2 975.1
"""
_SLOPE = """
    7.8 17.6 25.3 15 47.5 54 54.5 56.4 63.6 72.2 99.2 99.6 100.3 102.5 112 112.2 120.9 121.9 125.5 133.4
    151 163 174.5 177.4 191.6 192.7 213 244.8 249 250.8 260.1 273.1 274.7 282.8 285 315.4 317.1 320.6
    324.5 324.9 342 350.2 355.2 364.6 364.9 366.3 379.4 389 394.9 395.2 430.2 445.7 475.9 490.1 535 580.3
    610.6 640.5
"""
_DUANE = """
    2.7 10.3 12.5 30.6 57.0 61.3 80.0 109.5 125.0 128.6 143.8 167.9 229.2 296.7 320.6 328.2 366.2 396.7
    421.1 438.2 501.2 620.0
"""
GAP_TIMES, SLOPE_TIMES, DUANE_TIMES = numbers(_GAP), numbers(_SLOPE), numbers(_DUANE)

_CLOCKS = """
    2.6 0; 16.5 0; 16.5 0; 17 0; 20.5 0.9; 25.3 3.8; 28.7 4.6; 41.8 14.7; 45.5 17.6; 48.6 22; 49.6 23.4;
    51.4 26.3; 58.2 35.7; 59 36.5; 60.5 37.6; 61.9 39.1; 76.6 55.4; 81.1 61.1; 84.1 63.6; 84.7 64.3;
    94.6 72.6; 104.8 85.9; 105.9 87.1; 108.8 89.9; 132.4 119.5; 132.4 150.1; 132.4 153.7
"""
CLOCKS = [numbers(row) for row in _CLOCKS.split(";")]

# Each system ends at its last failure.
_FLEET = """
    1396; 4497; 525; 1232; 227; 135; 19; 812; 2024; 316 943; 60; 4233 4234; 1877 2527; 2074 2105; 5079;
    546 577; 453 4085; 1023; 161; 36 4767; 3795 4375 6228; 68; 1830; 1241; 871 2573; 3556; 186
"""
FLEET = [{"end": numbers(row)[-1], "times": numbers(row)} for row in _FLEET.split(";")]

_FIELDED = """
    1.2 55.6 72.7 111.9 121.9 303.6 326.9 1568.4 1913.5;
    1.4 35.0 46.8 65.9 181.1 712.6 1005.7 1029.9 1675.7 1787.5 1867.0;
    0.3 32.6 33.4 241.7 396.2 444.4 480.8 588.9 1043.9 1136.1 1288.1 1408.1 1439.4 1604.8
"""
FIELDED = [{"end": 2000, "times": numbers(row)} for row in _FIELDED.split(";")]
