"""Sign-in through OpenID Connect: a real server, and a provider of the test's own."""

import re
import shutil

import pytest
import requests

from ..provider import Provider
from ..rig import words
from ..server import Server

DISCOVERY = "/.well-known/openid-configuration"


@pytest.fixture(scope="module")
def running(first_start, tmp_path_factory):
    provider = Provider()
    folder = shutil.copytree(first_start.folder, tmp_path_factory.mktemp("oidc") / "data")
    server = Server(folder, **provider.environment())
    try:
        yield Site(server.start(), provider)
    finally:
        server.stop()
        provider.stop()


@pytest.fixture
def site(running):
    running.provider.reset()
    running.sql("DELETE FROM fracas_site_identity")
    running.sql("UPDATE auth_user SET is_active = 1, email = ''")
    return running


class Site:
    def __init__(self, server, provider):
        self.server, self.provider, self.admin = server, provider, requests.Session()
        self.sql = server.sql
        self.submit("/sign-in/", username="admin", password=server.password("admin"))

    def submit(self, path, **changes):
        page = self.admin.get(self.server.url + path).text
        shown = dict(re.findall(r'<input type="(?:hidden|text)" name="([^"]+)" value="([^"]*)"', page))
        return self.admin.post(self.server.url + path, {**shown, **changes})

    def link(self, username, **values):
        ((pk,),) = self.sql("SELECT id FROM auth_user WHERE username = ?", username)
        changes = {f"identity-0-{name}": value for name, value in values.items()}
        return self.submit(f"/admin/auth/user/{pk}/change/", is_active="on", **changes).text

    def sign_in(self, wanted="/notices/", **claims):
        """Who is signed in afterwards, if anyone. It follows the sign-in page's own link."""
        self.provider.claims, browser = {"sub": "s-1", **claims}, requests.Session()
        page = browser.get(f"{self.server.url}/sign-in/", params={"next": wanted}).text
        (link,) = re.findall(r'href="([^"]+)">Sign in with Example ID', page)
        self.answer = browser.get(self.server.url + link)
        found = re.search(r"<summary>(\w+)</summary>", browser.get(f"{self.server.url}/notices/").text)
        return found and found[1]


def test_a_verified_address_claims_the_account_once_and_then_only_the_subject_counts(site):
    assert "changed successfully" in site.link("engineer", email="Kim@example.org")
    assert site.sign_in(email="kim@EXAMPLE.org", email_verified=True) == "engineer"
    assert site.answer.url == f"{site.server.url}/notices/"
    assert site.sign_in(email="renamed@example.org") == "engineer"
    assert site.sign_in(sub="s-2", email="kim@example.org", email_verified=True) is None


@pytest.mark.parametrize(
    "claims",
    [
        {"email": "kim@example.org"},
        {"email": "kim@example.org", "email_verified": False},
        {"email": "kim@example.org", "email_verified": "false"},
        {"email": "\N{KELVIN SIGN}im@example.org", "email_verified": True},
        {"email": "", "email_verified": True, "preferred_username": "engineer"},
    ],
)
def test_an_unverified_address_or_a_name_takes_over_no_account(site, claims):
    site.link("engineer", email="kim@example.org")
    assert (site.sign_in(**claims), site.answer.status_code) == (None, 403)
    assert site.sql("SELECT email, subject FROM fracas_site_identity") == [("kim@example.org", "")]


def test_one_answer_cannot_vouch_for_the_others_address(site):
    site.link("engineer", email="kim@example.org")
    site.provider.in_token = {"email": "other@example.org", "email_verified": True}
    assert site.sign_in(email="kim@example.org") is None


def test_sign_up_is_closed_and_an_accounts_own_address_links_nobody(site):
    site.sql("UPDATE auth_user SET email = 'kim@example.org' WHERE username = 'crew'")
    assert site.sign_in(email="kim@example.org", email_verified=True) is None
    assert "link one to the subject s-1" in words(site.answer)
    assert site.sql("SELECT count(*) FROM auth_user") == [(5,)]
    assert site.sql("SELECT count(*) FROM socialaccount_socialaccount") == [(0,)]
    for path in ("/accounts/signup/", "/sign-in/oidc/signup/", "/admin/socialaccount/socialapp/"):
        assert site.admin.get(site.server.url + path).status_code == 404


def test_a_subject_links_directly_until_the_account_is_disabled_or_the_provider_changes(site):
    site.link("crew", subject="s-1")
    assert "linked to another account" in site.link("viewer", subject="s-1")
    assert site.sign_in() == "crew"
    site.sql("UPDATE auth_user SET is_active = 0 WHERE username = 'crew'")
    assert (site.sign_in(), site.answer.status_code) == (None, 403)
    site.sql("UPDATE auth_user SET is_active = 1")
    site.sql("UPDATE fracas_site_identity SET issuer = 'https://earlier.example.org'")
    assert site.sign_in() is None


@pytest.mark.parametrize(
    ("in_token", "answers"),
    [
        ({"aud": "another-client"}, {}),
        ({"iss": "https://other.example.org"}, {}),
        ({"exp": 1}, {}),
        ({}, {"/userinfo": {"sub": "s-2"}}),
        ({}, {"/userinfo": []}),
        ({}, {"/token": {"access_token": "no ID token"}}),
        ({}, {"/authorize": {"state": "another browser's"}}),
        ({}, {"/authorize": {"error": "access_denied"}}),
        ({}, {DISCOVERY: b"<html>Maintenance</html>"}),
        ({}, {DISCOVERY: {}}),
        ({}, {DISCOVERY: []}),
    ],
)
def test_a_wrong_answer_signs_nobody_in_and_is_explained(site, in_token, answers):
    site.link("crew", subject="s-1")
    site.provider.in_token, site.provider.answers = in_token, answers
    assert (site.sign_in(), site.answer.status_code) == (None, 401)
    assert "Sign-in through Example ID was cancelled or failed" in words(site.answer)


def test_the_way_back_stays_on_this_site(site):
    site.link("crew", subject="s-1")
    site.provider.claims = {"sub": "s-1"}
    answer = requests.get(f"{site.server.url}/sign-in/oidc/", {"next": f"{site.provider.url}/userinfo"})
    assert answer.url == f"{site.server.url}/crew/"
