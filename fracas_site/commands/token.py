"""Print a new API token, to be sent as `Authorization: Bearer TOKEN`."""

import argparse

from ..installation import installation, require_installation
from . import Refusal


def run(arguments: list[str]) -> int:
    parser = argparse.ArgumentParser(prog="fracas token", description=__doc__)
    parser.add_argument("username")
    parser.add_argument(
        "--name", default="fracas token", help="what it is for, as its holder's page lists it"
    )
    asked = parser.parse_args(arguments)
    username = asked.username
    with installation():
        from django.contrib.auth.models import User

        from fracas.api.pages import TokenForm
        from fracas.models import ApiToken

        require_installation()
        user = User.objects.filter(username=username, is_active=True).first()
        if user is None:
            raise Refusal(f"There is no active account called {username!r}.")
        form = TokenForm({"name": asked.name})
        if not (asked.name.isprintable() and form.is_valid()):
            raise Refusal("Give --name as one line of up to 80 characters.")
        print(ApiToken.issue(user, form.cleaned_data["name"]))
    return 0
