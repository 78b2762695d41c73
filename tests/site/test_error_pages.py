"""Each error has a page of the product's own, which says what to do."""

from ..rig import words


def test_a_refusal_names_the_role_that_is_needed(rig):
    answer = rig.client("crew").get(rig.url("new_plan"))
    assert answer.status_code == 403
    assert "Not allowed This needs the role Engineer. Yours on Rig is Crew." in words(answer)


def test_a_missing_page_leads_back_to_the_start(rig):
    for url in ("/nowhere/", rig.url("failure", 99)):
        answer = rig.client("crew").get(url)
        assert answer.status_code == 404
        assert "There is no such page" in words(answer)
        assert "Go to the start page" in words(answer)


def test_a_fault_shows_nothing_of_its_cause(rig, monkeypatch):
    def broken(*_arguments):
        raise RuntimeError("A secret")

    monkeypatch.setattr("fracas.views.units.usage", broken)
    client = rig.client("crew")
    client.raise_request_exception = False
    answer = client.get(rig.url("units"))
    assert answer.status_code == 500
    assert "a change is stored whole or not at all" in words(answer)
    assert "secret" not in answer.text
