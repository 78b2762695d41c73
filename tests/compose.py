"""Reads docker-compose.yml as Compose would."""

import re

import yaml

from .server import ROOT

FILE = ROOT / "docker-compose.yml"
_INNERMOST = re.compile(r"\$\{(\w+):([-?])([^${}]*)\}")


def compose(**variables):
    def value(found):
        name, kind, otherwise = found.groups()
        if kind == "?" and not variables.get(name):
            raise LookupError(otherwise)
        return variables.get(name) or otherwise

    def filled(node):
        if isinstance(node, dict):
            return {key: filled(each) for key, each in node.items()}
        if isinstance(node, list):
            return [filled(each) for each in node]
        while isinstance(node, str) and "$" in node:
            node, count = _INNERMOST.subn(value, node)
            assert count, f"{node} neither has a default nor is required"
        return node

    return filled(yaml.safe_load(FILE.read_text()))
