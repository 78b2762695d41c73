import pytest

from fracas import figures


@pytest.mark.parametrize(
    ("value", "text"),
    [
        (1512.645, "1,513"),
        (296.0929, "296.1"),
        (11.29418, "11.29"),
        (7.84708, "7.85"),
        (0.13021, "0.1302"),
        (999.96, "1,000"),
        (100, "100"),
        (-0.0, "0"),
        (-0.25, "-0.25"),
        (1.23456e-12, "1.235e-12"),
        (1e30, "1e+30"),
    ],
)
def test_figure(value, text):
    assert figures.figure(value) == text


@pytest.mark.parametrize(
    ("value", "text"),
    [
        (0.1 + 0.2, "0.3"),
        (1200, "1,200"),
        (12345.678, "12,345.678"),
        (1_000_000.1 - 1_000_000, "0.1"),
        (123_456_789_012.1, "123,456,789,012.1"),
        (2e-8, "0.00000002"),
    ],
)
def test_exact(value, text):
    assert figures.exact(value) == text


@pytest.mark.parametrize(
    ("value", "text"),
    [(1512.01, "1,513"), (1500, "1,500"), (104.61, "104.7"), (0.1 + 0.2, "0.3"), (999.91, "1,000"), (0, "0")],
)
def test_rounded_up(value, text):
    assert figures.rounded_up(value) == text


@pytest.mark.parametrize(
    ("value", "other", "text"),
    [
        (299.96, 300, "299.96"),
        (300.004, 300, "300.004"),
        (300, 300, "300"),
        (296.09, 300, "296.1"),
        (1500.6, 1500.7, "1,500.6"),
    ],
)
def test_beside_shows_the_side(value, other, text):
    assert figures.beside(value, other) == text


def test_percent():
    assert [figures.percent(share) for share in (0.8, 0.975, 0.9999, 1)] == ["80%", "97.5%", "99.99%", "100%"]


def test_a_chance_is_never_certain():
    assert [figures.chance(share) for share in (0, 0.4374, 0.995, 1)] == ["<1%", "44%", ">99%", ">99%"]


@pytest.mark.parametrize(
    ("value", "target", "written"),
    [(300.004, 300, "300"), (299.96, 300, "299.96"), (300.04, 300.02, "300.04")],
)
def test_a_level_never_reads_as_on_the_wrong_side_of_its_target(value, target, written):
    assert figures.against(value, target) == written
