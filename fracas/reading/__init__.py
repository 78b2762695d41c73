"""Reads logs as people save them, with no Django. It asks rather than guesses.

Bytes become a `Table` (`read_table`), whose columns get roles (`match_columns`), and then a `FailureLog`
(`failure_log`). A caller may show or correct the result of each step before the next.
"""

from .choices import Choices
from .columns import Columns, match_columns
from .errors import Message, Question, ReadError
from .files import read_table
from .log import FailureLog, failure_log, read_log
from .tables import Table
from .units import UnitHistory

__all__ = [
    "Choices",
    "Columns",
    "FailureLog",
    "Message",
    "Question",
    "ReadError",
    "Table",
    "UnitHistory",
    "failure_log",
    "match_columns",
    "read_log",
    "read_table",
]
