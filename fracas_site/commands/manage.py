"""Django's management commands, for an installed package that has no manage.py."""

from django.core.management import execute_from_command_line

from ..installation import installation


def run(arguments: list[str]) -> int:
    with installation():
        execute_from_command_line(["fracas manage", *arguments])
    return 0
