from django.test import Client
from django.utils import timezone

from fracas.models import ApiToken

from ..rig import errors, words


def status_with(token):
    return Client(headers={"Authorization": f"Bearer {token}"}).get("/api/v1/systems/").status_code


def test_a_token_is_shown_once_works_and_is_revoked(rig):
    client = rig.client("viewer")
    shown = client.post("/tokens/", {"name": "<b>Rig</b> 3"})
    token, stored = shown.context["secret"], ApiToken.objects.get()
    assert token in words(shown)
    assert "no-store" in shown["Cache-Control"]
    assert "<b>Rig</b> 3 Created" in (later := words(client.get("/tokens/")))
    assert (token in later, "never used" in later, status_with(token)) == (False, True, 200)
    assert f"last used {timezone.now().date()}" in words(client.get("/tokens/"))
    assert client.get(f"/tokens/{stored.pk}/revoke/").status_code == 405
    assert "is revoked" in words(client.post(f"/tokens/{stored.pk}/revoke/", follow=True))
    assert status_with(token) == 401


def test_a_token_needs_a_name(rig):
    for name in (" ", "x" * 81, "a\0b"):
        assert list(errors(rig.client("crew").post("/tokens/", {"name": name}))) == ["name"]
    assert not ApiToken.objects.exists()


def test_no_one_sees_or_revokes_anothers(rig):
    token, client = ApiToken.issue(rig.crew, "Theirs"), rig.client("manager")
    answer = client.post(f"/tokens/{ApiToken.objects.get().pk}/revoke/", follow=True)
    assert "Theirs" not in words(answer)
    assert status_with(token) == 200


def test_a_token_cannot_make_another(rig):
    assert rig.api("manager").post("/tokens/", {"name": "More"}).url.startswith("/sign-in/")


def test_use_is_noted_once_a_day(rig, django_assert_num_queries):
    token = ApiToken.issue(rig.crew)
    for queries in (2, 1):
        with django_assert_num_queries(queries):
            assert ApiToken.holder(token) == rig.crew
