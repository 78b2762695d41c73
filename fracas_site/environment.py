"""Reads the installation's environment, and keeps what it generates in the data folder."""

import os
import secrets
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
