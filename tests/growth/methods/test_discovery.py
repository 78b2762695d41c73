from growth.methods import Phase, programme
from growth.methods.discovery import Stretch, discovery


def test_a_b_mode_counts_once_when_first_seen():
    times, modes = [0, 10, 20, 30, 40, 50, 60, 90, 95], [1, 2, 1, 3, 9, 4, 5, 6, 2]
    classes = ["A" if mode == 9 else "BD" if mode % 2 else "BC" for mode in modes]
    assert discovery(programme([], times, 100, classes, modes)) == [
        Stretch(0, 50, 4, 4 / 50),
        Stretch(50, 100, 6, 2 / 50),
    ]


def test_a_final_operational_test_is_left_out():
    phases = [Phase(100, actual_end=100), Phase(100, operational=True)]
    assert discovery(programme(phases, [50, 150], 200, ["BD", "BD"], [1, 2])) == [Stretch(0, 100, 1, 0.01)]


def test_there_is_nothing_before_the_test_starts():
    assert discovery(programme([], [0], 0, ["BD"], [1])) == []
