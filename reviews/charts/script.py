"""The browser's chart library. vl-convert carries its source, so nothing comes from another host."""

import os
from importlib.metadata import version
from pathlib import Path
from tempfile import NamedTemporaryFile

from django.conf import settings

VERSION = version("vl-convert-python")


def chart_script() -> Path:
    """Bundled on first use and kept in the data folder."""
    path: Path = settings.FRACAS_DATA / f"vega-{VERSION}.js"
    if not path.exists():
        import vl_convert  # a whole JavaScript engine, which most starts never need

        with NamedTemporaryFile("w", encoding="utf-8", dir=path.parent, delete=False) as file:
            file.write(vl_convert.javascript_bundle())  # type: ignore[call-arg]
        os.replace(file.name, path)
    return path
