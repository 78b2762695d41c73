"""A calculator's page never shows results as if they belonged to other inputs, and never loses a paste."""

from playwright.sync_api import expect

from reviews.calculator_pages.form import MOST_CHARACTERS

from .people import field, fill, press, submit


def test_changed_inputs_mark_the_results_and_too_long_a_paste_is_kept(visitors):
    page = visitors.sign_in("viewer", "/calculators/crow_amsaa/")
    stale, answers = page.get_by_text("The inputs have changed"), page.locator(".answers")
    expect(answers).to_contain_text("296.1")
    for end, marked in ((1575, True), (1500, False), (1575, True)):
        fill(page, {"End of the test": end})
        expect(stale).to_be_visible(visible=marked)
    submit(page, {}, "Calculate")
    expect(answers).to_contain_text("319.4")
    expect(stale).to_be_hidden()

    times = field(page, "Failure times")
    times.evaluate("(box, length) => box.value = ' '.repeat(length)", MOST_CHARACTERS + 1)
    press(page, "Calculate")
    assert "500,000 characters" in times.evaluate("box => box.validationMessage")
    expect(answers).to_contain_text("319.4")
