"""An installation as each release stored it. Every later release must open them all, so never edit one.

Before a release, `python -m tests.stored` adds its own: VERSION.backup, and in VERSION.json what it showed.
"""

from pathlib import Path

FOLDER = Path(__file__).parent
PASSWORD = "only-in-the-stored-data"
