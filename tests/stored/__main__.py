"""Stores this release's data set, in place of any that has its version."""

import os
import sys
import tempfile

from fracas import __version__
from fracas_site.cli import main
from fracas_site.installation import installation

from . import FOLDER

with tempfile.TemporaryDirectory() as folder:
    for name in [name for name in os.environ if name.startswith(("FRACAS_", "DATABASE_URL", "REDIS_URL"))]:
        del os.environ[name]
    # Notices for the webhook are queued, and with no worker none is sent.
    os.environ |= {"FRACAS_DATA": folder, "FRACAS_WEBHOOK_URL": "https://hook.invalid/"}
    with installation():
        from .filling import empty_tables, fill

        shown = fill()
        print(f"Left empty: {', '.join(empty_tables()) or 'none'}. Add to filling.py what matters.")
    (FOLDER / f"{__version__}.json").write_text(shown)
    (FOLDER / f"{__version__}.backup").unlink(missing_ok=True)
    sys.exit(main(["backup", str(FOLDER / f"{__version__}.backup")]))
