import pytest

from planning.methods.schedule import schedule

PLAN = schedule([1000, 500], [3, 0], 250)


def test_the_planned_line_is_level_through_a_pause():
    assert PLAN.corners == ([0, 4, 7, 9], [0, 1000, 1000, 1500])
    assert PLAN.month_of([0, 1000, 1250]).tolist() == [0, 4, 8]
    assert PLAN.month_of(1000, latest=True) == 7


@pytest.mark.parametrize(
    ("test_time", "month", "slip"),
    [
        (0, -1, 0),
        (0, 2, 2),
        (500, 3, 1),
        (500, 1, -1),
        (1000, 3, -1),
        (1000, 6, 0),
        (1000, 8, 1),
        (1750, 11, 1),
    ],
)
def test_slip(test_time, month, slip):
    assert PLAN.slip(test_time, month) == slip
