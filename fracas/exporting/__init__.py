"""Tables for spreadsheets. The writers need no database; `lists` has the columns of each kind of record."""

from .writers import FORMATS, Sheet, Value, attached, download, guarded, write_csv, write_xlsx

__all__ = ["FORMATS", "Sheet", "Value", "attached", "download", "guarded", "write_csv", "write_xlsx"]
