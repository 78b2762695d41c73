#!/usr/bin/env python3
"""Django's management commands, on the installation that `FRACAS_DATA` or `DATABASE_URL` names."""

import sys

from fracas_site.cli import main

if __name__ == "__main__":
    sys.exit(main(["manage", *sys.argv[1:]]))
