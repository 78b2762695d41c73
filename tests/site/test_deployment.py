"""The Compose file and the image, as far as they can be checked without Docker, and life behind a proxy."""

import re
import subprocess
import sys
from ipaddress import ip_network
from urllib.parse import urlsplit

import pytest
from django.test import Client, RequestFactory

from fracas_site.cli import COMMANDS
from fracas_site.proxy import client_address

from ..compose import FILE, compose
from ..server import ROOT, Server

GIVEN = {"POSTGRES_PASSWORD": "chosen", "FRACAS_URL": "https://fracas.example.org"}
OURS = ("web", "worker", "beat")


def variables():
    """Every environment variable that the settings read."""
    source = "".join((ROOT / "fracas_site" / name).read_text() for name in ("settings.py", "environment.py"))
    return set(re.findall(r'"(FRACAS_[A-Z_]+|[A-Z]+_URL)"', source))


def test_the_compose_file_fits_its_schema():
    command = [sys.executable, "-m", "check_jsonschema", "--builtin-schema", "vendor.compose-spec", FILE]
    checked = subprocess.run(command, capture_output=True, text=True)
    assert checked.returncode == 0, checked.stdout + checked.stderr


def test_whatever_the_compose_file_refers_to_is_there():
    found = compose(**GIVEN)
    services = found["services"]
    assert set(services) == {*OURS, "postgres", "redis"}
    mounted = {each.partition(":")[0] for service in services.values() for each in service.get("volumes", [])}
    assert mounted == set(found["volumes"])
    assert all(service["healthcheck"]["test"] and service["restart"] for service in services.values())
    for name in OURS:
        service = services[name]
        assert (ROOT / service["build"] / "Dockerfile").exists()
        assert (service["command"][0], service["command"][1] in COMMANDS) == ("fracas", True)
        hosts = {urlsplit(service["environment"][each]).hostname for each in ("DATABASE_URL", "REDIS_URL")}
        assert hosts == set(service["depends_on"]) <= set(services)
        assert set(service["environment"]) == variables() - {"FRACAS_DATA"} | {"PGPASSWORD"}
    assert (
        services["web"]["environment"]["FRACAS_PROXIES"]
        == found["networks"]["default"]["ipam"]["config"][0]["subnet"]
    )
    published = {name: service["ports"] for name, service in services.items() if "ports" in service}
    assert published == {"web": [f"127.0.0.1:8000:{services['web']['command'][-1]}"]}


def test_no_secret_has_a_default_and_nothing_runs_as_root():
    with pytest.raises(LookupError, match="Set POSTGRES_PASSWORD"):
        compose(FRACAS_URL=GIVEN["FRACAS_URL"])
    services = compose(**GIVEN)["services"]
    given = [each for service in services.values() for each in service.get("environment", {}).items()]
    assert {value for name, value in given if re.search("SECRET|PASSWORD", name)} == {"", "chosen"}
    (image_user,) = re.findall(r"^USER (\S+)", (ROOT / "Dockerfile").read_text(), re.M)
    users = {
        name: each.get("user", image_user if "build" in each else "root") for name, each in services.items()
    }
    assert users == {**dict.fromkeys(OURS, "fracas"), "postgres": "postgres", "redis": "redis"}


def test_the_image_gets_every_package_and_nothing_else():
    text = (ROOT / "Dockerfile").read_text()
    copied = {source for line in re.findall(r"^COPY (.+)", text, re.M) for source in line.split()[:-1]}
    ignored = (ROOT / ".dockerignore").read_text().splitlines()
    assert "*" in ignored
    assert copied == {line[1:] for line in ignored if line.startswith("!")}
    assert all((ROOT / source).exists() for source in copied)
    assert {path.parent.name for path in ROOT.glob("*/__init__.py")} - {"tests", "benchmarks"} <= copied
    assert set(re.findall(r"--(?:requirement|constraint) (\S+)", text)) <= copied
    (folder,) = re.findall(r"FRACAS_DATA=(\S+)", text)
    assert compose(**GIVEN)["services"]["web"]["volumes"] == [f"data:{folder}"]


def test_the_manual_lists_every_environment_variable():
    listed = re.findall(r"^\| `([A-Z_]+)` \|", (ROOT / "docs" / "operating.md").read_text(), re.M)
    assert set(listed) >= variables() > {"FRACAS_URL", "FRACAS_OIDC_CLIENT_SECRET", "REDIS_URL"}


def test_djangos_deployment_check_is_clean_behind_https(tmp_path):
    checked = Server(tmp_path / "data", **GIVEN).fracas("manage", "check", "--deploy", "--fail-level", "INFO")
    assert checked.stdout == "System check identified no issues (0 silenced).\n", checked.stderr


@pytest.mark.parametrize(
    ("command", "environment", "cause"),
    [
        ("worker", {"REDIS_URL": "redis://127.0.0.1:1"}, "Set DATABASE_URL:"),
        ("beat", {}, "Set DATABASE_URL and REDIS_URL"),
        ("serve --web-only", {}, "Set DATABASE_URL and REDIS_URL"),
        ("serve", {"FRACAS_PROXIES": "proxy"}, "FRACAS_PROXIES must list"),
        ("serve", {"FRACAS_URL": "https://example.org/fracas"}, "FRACAS_URL takes no path"),
        ("serve", {"DATABASE_URL": "postgresql://a:b/c@127.0.0.1/d"}, "DATABASE_URL cannot be read"),
        ("serve", {"FRACAS_OIDC_ISSUER": "http://id.example.org"}, "must start with https://"),
        ("serve", {"FRACAS_OIDC_ISSUER": "https://id.example.org"}, "set FRACAS_OIDC_CLIENT_ID"),
    ],
)
def test_a_wrong_setting_gets_one_clear_line(tmp_path, command, environment, cause):
    refused = Server(tmp_path / "data").fracas(*command.split(), **environment)
    assert (refused.returncode, refused.stderr.count("\n"), cause in refused.stderr) == (2, 1, True), (
        refused.stderr
    )


@pytest.mark.parametrize(
    ("peer", "forwarded", "client"),
    [
        ("10.0.0.1", "203.0.113.7", "203.0.113.7"),
        ("10.0.0.1", "198.51.100.1, 203.0.113.7", "203.0.113.7"),  # the first was the client's own word
        ("10.0.0.1", "203.0.113.7, 10.0.0.2", "203.0.113.7"),
        ("10.0.0.1", "203.0.113.7:50123", "203.0.113.7"),
        ("::ffff:10.0.0.1", "[2001:db8::7]:443", "2001:db8::7"),
        ("10.0.0.1", "unknown", "10.0.0.1"),
        ("10.0.0.1", "", "10.0.0.1"),
        ("198.51.100.1", "203.0.113.7", "198.51.100.1"),
        ("", "203.0.113.7", None),
    ],
)
def test_only_the_operators_proxies_are_believed(settings, peer, forwarded, client):
    settings.FRACAS_PROXIES = [ip_network("10.0.0.0/30")]
    assert (
        client_address(RequestFactory().get("/", REMOTE_ADDR=peer, HTTP_X_FORWARDED_FOR=forwarded)) == client
    )


def test_behind_a_proxy_a_strangers_guesses_do_not_lock_the_owner_out(rig, settings):
    settings.FRACAS_PROXIES = [ip_network("127.0.0.1")]
    rig.crew.set_password("right")
    rig.crew.save()

    def sign_in(password, forwarded):
        sent = {"username": "crew", "password": password}
        return Client().post("/sign-in/", sent, headers={"X-Forwarded-For": forwarded}).status_code

    assert [sign_in("wrong", f"192.0.2.{n}, 198.51.100.1") for n in range(5)] == [200, 200, 200, 200, 429]
    assert (sign_in("right", "198.51.100.1"), sign_in("right", "203.0.113.7")) == (429, 302)
