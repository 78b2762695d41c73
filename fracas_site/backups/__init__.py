"""One portable copy of a whole installation. docs/backups.md describes the format."""
