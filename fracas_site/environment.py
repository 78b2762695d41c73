"""Reads the installation's environment, and keeps what it generates in the data folder."""

import os
import secrets
from importlib.util import find_spec
from ipaddress import IPv4Network, IPv6Network, ip_network
from pathlib import Path
from typing import Any
from urllib.parse import SplitResult, unquote, urlsplit

from django.core.exceptions import ImproperlyConfigured


def data_folder() -> Path:
    folder = Path(os.environ.get("FRACAS_DATA") or "~/.fracas").expanduser().resolve()
    try:
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    except OSError as error:
        raise ImproperlyConfigured(
            f"Cannot make the data folder {folder}: {error.strerror}. Set FRACAS_DATA."
        ) from None
    if not os.access(folder, os.W_OK):
        raise ImproperlyConfigured(f"Cannot write to the data folder {folder}. Set FRACAS_DATA.")
    return folder


def write_private(path: Path, text: str, mode: str = "w") -> None:
    with open(path, mode, encoding="utf-8", opener=lambda name, flags: os.open(name, flags, 0o600)) as file:
        file.write(text)


def secret_key(folder: Path) -> str:
    if given := os.environ.get("FRACAS_SECRET_KEY"):
        return given
    path = folder / "secret_key"
    try:
        if not (path.exists() and path.stat().st_size):
            write_private(path, secrets.token_urlsafe(50) + "\n", "a")
        return path.read_text().split()[0]  # if two first starts both appended, both take the first line
    except OSError as error:
        raise ImproperlyConfigured(f"Cannot keep a secret key in {folder}: {error.strerror}.") from None


def address(name: str, *schemes: str) -> SplitResult | None:
    if not os.environ.get(name):
        return None
    try:
        parts = urlsplit(os.environ[name])
        if parts.scheme in schemes and parts.hostname and parts.port != 0:
            return parts
    except ValueError:
        pass
    raise ImproperlyConfigured(
        f"{name} must be an address that starts with {' or '.join(f'{s}://' for s in schemes)}."
    )


def number(name: str, default: float, highest: float) -> float:
    try:
        value = float(os.environ.get(name) or default)
    except ValueError:
        value = -1
    if not 0 <= value <= highest:
        raise ImproperlyConfigured(f"{name} must be a number from 0 to {highest}.")
    return value


def networks(name: str, default: str) -> list[IPv4Network | IPv6Network]:
    try:
        return [
            ip_network(each, strict=False)
            for each in (os.environ.get(name) or default).replace(",", " ").split()
        ]
    except ValueError:
        raise ImproperlyConfigured(
            f"{name} must list IP addresses or networks, such as 10.0.0.5,10.1.0.0/24."
        ) from None


def oidc_application(issuer: SplitResult) -> dict[str, Any]:
    # The ID token is trusted for having come straight from the provider, which only TLS can vouch for.
    if issuer.scheme == "http" and issuer.hostname not in ("127.0.0.1", "localhost"):
        raise ImproperlyConfigured("FRACAS_OIDC_ISSUER must start with https://.")
    if not all(find_spec(name) for name in ("allauth", "jwt", "requests")):
        raise ImproperlyConfigured('FRACAS_OIDC_ISSUER needs the extra `oidc`: pip install ".[oidc]".')
    for name in ("FRACAS_OIDC_CLIENT_ID", "FRACAS_OIDC_CLIENT_SECRET"):
        if not os.environ.get(name):
            raise ImproperlyConfigured(f"With FRACAS_OIDC_ISSUER, set {name} too.")
    return {
        "provider_id": "oidc",
        "name": "oidc",
        "client_id": os.environ["FRACAS_OIDC_CLIENT_ID"],
        "secret": os.environ["FRACAS_OIDC_CLIENT_SECRET"],
        "settings": {"server_url": issuer.geturl().rstrip("/"), "oauth_pkce_enabled": True},
    }


def mail_settings(server: SplitResult) -> dict[str, Any]:
    ports = {"smtp": 25, "smtp+starttls": 587, "smtps": 465}
    return {
        "EMAIL_HOST": server.hostname,
        "EMAIL_PORT": server.port or ports[server.scheme],
        "EMAIL_HOST_USER": unquote(server.username or ""),
        "EMAIL_HOST_PASSWORD": unquote(server.password or ""),
        "EMAIL_USE_TLS": server.scheme == "smtp+starttls",
        "EMAIL_USE_SSL": server.scheme == "smtps",
    }
