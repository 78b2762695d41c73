"""Reads logs as people save them, with no Django. It asks rather than guesses.

Bytes become a `Table` (`read_table`), whose columns get roles (`match_columns`), and then a `FailureLog`
(`failure_log`). A caller may show or correct the result of each step before the next. For storing, a
`Sheet` holds the same table as records of any kind, with every problem found (`open_sheet`, `read_sheet`).
"""

from .choices import Choices
from .columns import Columns, match_columns
from .errors import Message, Question, ReadError
from .files import read_table
from .log import FailureLog, failure_log, read_log
from .sheets import Sheet, open_sheet, read_sheet
from .tables import Table
from .units import UnitHistory

__all__ = [
    "Choices",
    "Columns",
    "FailureLog",
    "Message",
    "Question",
    "ReadError",
    "Sheet",
    "Table",
    "UnitHistory",
    "failure_log",
    "match_columns",
    "open_sheet",
    "read_log",
    "read_sheet",
    "read_table",
]
