"""Every calculator's page, and what they all share."""

import html
import json
import re

import pytest
from django.test import Client
from django.urls import reverse

from reviews.calculator_pages.form import MOST_CHARACTERS
from reviews.calculator_pages.results import NOTES
from reviews.calculator_pages.shapes import shape_of
from reviews.calculator_pages.terms import terms_in
from reviews.calculators import CALCULATORS, calculate
from reviews.calculators.declaration import Plot, Series
from reviews.charts.calculators import MOST_POINTS, draw
from tests.rig import errors, form_values, words

MARKUP = "</script><b_i>&lt{{7}}%s."
every_calculator = pytest.mark.parametrize("name", CALCULATORS)


@pytest.fixture
def user(client, django_user_model):
    """Signed in, and a member of no system."""
    client.force_login(django_user_model.objects.create(username="outsider"))
    return client


def address(name):
    return reverse("calculator", args=[name])


def send(user, name, **changes):
    return user.post(address(name), form_values(user.get(address(name))) | changes)


def figures(response):
    return dict(response.context["shown"].figures)


def test_the_list_links_every_calculator(user):
    page = user.get(reverse("calculators"))
    assert set(re.findall(r'href="/calculators/(\w+)/"', page.text)) == set(CALCULATORS)
    titles = [calculator.title for calculator in CALCULATORS.values()]
    assert len(set(titles)) == len(titles)


@pytest.mark.django_db
@pytest.mark.parametrize("path", ["/calculators/", "/calculators/crow_amsaa/"])
def test_a_page_needs_a_sign_in(path):
    assert Client().get(path).url == f"/sign-in/?next={path}"


def test_an_unknown_calculator_is_not_found(user):
    assert user.get(address("weibull")).status_code == 404


@every_calculator
def test_the_example_posted_as_the_form_gives_what_calculate_gives(user, name):
    calculator = CALCULATORS[name]
    opened = user.get(address(name))
    answer = user.post(address(name), form_values(opened))
    assert (opened.status_code, answer.status_code) == (200, 200), answer.context["form"].errors
    assert answer.context["form"].result == calculate(name, calculator.example)
    assert form_values(answer).keys() == form_values(opened).keys()

    shown = answer.context["shown"]
    assert shown.figures or shown.tables
    assert all(f"{label} {value}" in words(answer) for label, value in shown.figures)
    assert bool(answer.context["charts"]) == bool(calculator.plots)
    assert not re.search(
        r'<style|\sstyle=|\son\w+=|<script(?![^>]*(src=|type="application/json"))', answer.text
    )

    request = json.loads(html.unescape(re.search("<pre[^>]*>(.*)</pre>", answer.text)[1]))
    assert calculate(request["method"], request["inputs"]) == answer.context["form"].result


@every_calculator
def test_every_result_and_input_has_a_label(name):
    calculator = CALCULATORS[name]
    result = calculate(name, calculator.example)
    rows = [row for value in result.values() if isinstance(value, list) for row in value]
    columns = {key for row in rows if isinstance(row, dict) for key in row}
    assert {*result, *columns} - {*calculator.labels, *NOTES} == set()
    assert all([calculator.title, calculator.summary, calculator.source])
    assert all(field.title for field in calculator.schema.model_fields.values())


@every_calculator
def test_an_empty_form_says_what_is_wanted(user, name):
    assert all(message.endswith(".") for message in errors(user.post(address(name), {})).values())


@every_calculator
def test_markup_in_any_field_is_refused_there_and_kept_as_text(user, name):
    opened = user.get(address(name))
    fields = opened.context["form"].typed
    typed = {key: MARKUP for key, field in fields.items() if field.shape.kind not in ("choice", "boolean")}
    answer = user.post(address(name), form_values(opened) | typed)
    numeric = {key for key in typed if any(leaf.kind == "number" for _, leaf in fields[key].shape.leaves())}
    assert numeric <= errors(answer).keys()
    assert typed.items() <= form_values(answer).items()
    assert "<b_i>" not in answer.text


def renamed(shape, value):
    """The inputs, with markup after every name that the user is free to choose."""
    if shape.kind == "record":
        return {part.name: renamed(part, value[part.name]) for part in shape.parts if part.name in value}
    if shape.kind == "mapping":
        return {f"{key}{MARKUP}": each for key, each in value.items()}
    if shape.kind == "list" and isinstance(value, list):
        return [renamed(shape.item, each) for each in value]
    is_code = shape.name in ("date", "sequence") or value in (None, "", "S")  # S is a trial's success
    return f"{value}{MARKUP}" if shape.kind == "string" and not is_code else value


NAMED = {
    name: inputs
    for name, each in CALCULATORS.items()
    if (inputs := renamed(shape_of(each.schema), each.example)) != each.example
}


@pytest.mark.parametrize("name", NAMED)
def test_markup_in_a_name_stays_text(user, name):
    form = user.get(address(name)).context["form"]
    typed = form.filled(form.calculator, NAMED[name]).data
    answer = user.post(address(name), {key: value for key, value in typed.items() if value is not False})
    assert answer.context["form"].result == calculate(name, NAMED[name])
    assert "<b_i>" not in answer.text
    assert MARKUP in words(answer)
    cells = [text for table in answer.context["shown"].tables for row in table.rows for text, _ in row]
    assert all(MARKUP in text for text in cells if "script" in text)


def test_a_pasted_column_gives_the_published_figures(user):
    answer = send(
        user, "crow_amsaa", times="times\r\n30\r\n60\r\n100\r\n150\r\n300\r\n600\r\n750\r\n1000\r\n1200\r\n"
    )
    assert (figures(answer)["Demonstrated MTBF"], figures(answer)["Shape β"]) == ("296.1", "0.5629")
    assert "Failure times: 9 entries read." in words(answer)


@pytest.mark.parametrize(
    ("name", "field", "text", "cause"),
    [
        ("crow_amsaa", "times", "10\n20\n1600", "(line 3) is 1,600, after the end"),
        ("crow_amsaa", "times", "10 -20 30", "(entry 2) must be zero or more"),
        ("crow_amsaa", "times", "", "This is needed. If there really are none, type “none”."),
        ("crow_amsaa", "times", "1 " * MOST_CHARACTERS, "more than the 500,000 characters"),
        ("crow_amsaa", "confidence", "90", "0.8 for 80%"),
        ("constant_rate", "failures", "-1", "at least 0"),
        ("crow_extended", "events", "time\tclass\n\n\tA", "Line 3, time: This is needed."),
        ("monitor", "plan.ms", "", "This is needed."),
    ],
    ids=lambda value: value[:20],
)
def test_an_error_stands_at_its_field_with_everything_still_there(user, name, field, text, cause):
    typed = form_values(user.get(address(name))) | {field: text}
    answer = user.post(address(name), typed)
    assert list(errors(answer)) == [field]
    assert cause in errors(answer)[field]
    assert form_values(answer) | {"csrfmiddlewaretoken": ""} == typed | {"csrfmiddlewaretoken": ""}
    assert "shown" not in answer.context


def test_a_message_calls_inputs_what_the_page_calls_them(user):
    assert errors(send(user, "monitor", times="")) == {
        "__all__": "Give the failures as either “Failure times” or “Failures with classes”."
    }
    answer = send(
        user,
        "crow_extended",
        events="time|class|mode\n5|BD|7\n9|A\n20|A",
        effectiveness="mode|effectiveness\n\n7|70",
    )
    assert errors(answer)["effectiveness"].startswith("“Fix effectiveness” (line 3) must be from 0 to 1")


def test_a_required_time_rounds_up_and_a_simulated_chance_is_a_whole_percent(user):
    answer = send(user, "monitor")
    assert 1512 < answer.context["form"].result["required_end"] < 1513
    assert (figures(answer)["Required end"], figures(answer)["Best chance of the target"]) == ("1,513", "44%")


def test_reliabilities_of_many_nines_are_told_apart(user):
    shown = figures(send(user, "binomial_reliability", trials="1000000", failures="80"))
    assert [shown[label] for label in ("Lower bound, two-sided", "Upper bound, two-sided")] == [
        "0.9999073",
        "0.9999312",
    ]


def test_the_figure_that_was_solved_for_comes_first(user):
    answer = send(user, "parametric_binomial", reliability="", at_time="", test_time="870")
    assert "Results Solved for: Mean time to failure 1,801" in words(answer)


@pytest.mark.parametrize(
    ("used", "explained"),
    [
        (r"\bBD\b", "Class A, BC, BD:"),
        (r"\bCAP\b", "CAP:"),
        ("Growth potential", "Growth potential:"),
        ("B modes", "B mode:"),
    ],
)
def test_a_term_of_art_is_explained_wherever_a_result_uses_it(used, explained):
    using = [each for each in CALCULATORS.values() if re.search(used, " ".join(each.labels.values()))]
    assert using
    assert all(any(explained in f"{term}:" for term, _meaning in terms_in(each)) for each in using)


def test_an_optional_group_is_folded_until_it_is_used(user):
    assert 'group" open' not in user.get(address("pm2_continuous")).text
    assert 'group" open' in send(user, "pm2_continuous", **{"operational_test.length": "x"}).text


def test_a_result_that_does_not_exist_is_named(user):
    assert "No value with these inputs: Demonstrated MTBF" in words(send(user, "constant_rate", failures="0"))


def test_the_page_says_which_system_has_which_number(user):
    assert "Numbered" not in words(send(user, "concurrent_systems"))
    answer = send(user, "concurrent_systems", systems="system|end|times\n2|50|10\n<i>|70|5\n2||20")
    assert "Numbered in this order: #1 2; #2 <i>." in words(answer)


def test_a_long_table_says_that_it_is_cut(user):
    rows = "".join(f"a\t700\t{time}\n" for time in range(1, 601))
    assert "The first 500 of 600 rows" in words(
        send(user, "concurrent_systems", systems=f"system\tend\ttimes\n{rows}")
    )


def test_a_plot_is_thinned_and_drops_what_its_axes_cannot_hold():
    xs = [0, *range(1, 5001), float("inf")]
    rows = draw(Plot("Plot", "x", "y", [Series("Seen", xs, xs, "points")], log_log=True))["layer"][0]["data"][
        "values"
    ]
    assert (rows[0]["x"], rows[-1]["x"]) == (1, 5000)
    assert len(rows) <= MOST_POINTS
