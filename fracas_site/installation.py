"""Getting an installation ready for a command: Django, the database and the first accounts."""

import os
import secrets
from collections.abc import Iterator
from contextlib import contextmanager

import django
from django.conf import settings
from django.core.exceptions import ImproperlyConfigured
from django.db import OperationalError

from .commands import Refusal
from .environment import write_private


@contextmanager
def installation() -> Iterator[None]:
    """Set Django up, and put what an operator can mend into one line."""
    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "fracas_site.settings")
    try:
        django.setup()
        yield
    except ImproperlyConfigured as error:
        raise Refusal(str(error)) from None
    except OperationalError as error:
        raise Refusal(f"The database cannot be used: {error}") from None


def new_account(username: str, *, administrator: bool = False) -> str | None:
    """Make an account and return its generated password; None if the name is taken."""
    from django.contrib.auth.models import User

    if User.objects.filter(username=username).exists():
        return None
    # Easy to type on a phone: lower case, and no letters that pass for each other.
    password = "-".join(
        "".join(secrets.choice("abcdefghjkmnpqrstuvwxyz") for _ in range(5)) for _ in range(3)
    )
    # Written first: an account whose password was lost to a crash would lock its owner out.
    write_private(settings.FRACAS_DATA / "first-passwords.txt", f"{username} {password}\n", "a")
    User.objects.create_user(username, password=password, is_staff=administrator, is_superuser=administrator)
    return password
