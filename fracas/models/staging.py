"""Hides the records of an import until it is whole, so that publishing them all is the change of one row."""

from typing import TYPE_CHECKING, Any

from django.db import models
from simple_history.manager import HistoryManager

if TYPE_CHECKING:
    _ForeignKey = models.ForeignKey[Any, Any]
else:
    _ForeignKey = models.ForeignKey


class Published(models.Func):
    """Whether a record with this import key may be seen. Plain SQL, since every query of records has it."""

    template = (
        'COALESCE(%(expressions)s, 0) NOT IN (SELECT "key" FROM fracas_import '
        "WHERE state IN ('storing', 'undoing'))"
    )
    output_field = models.BooleanField()


class Link(_ForeignKey):
    """A foreign key whose joins leave hidden records out too, as in counting a mode's failures.

    That holds from either side, so a query that is to see hidden records must join nothing.
    """

    def get_extra_restriction(self, alias: Any, related_alias: Any) -> Any:
        return Published(self.model._meta.get_field("import_key").get_col(related_alias))  # type: ignore[union-attr]

    def deconstruct(self) -> Any:
        name, _path, args, kwargs = super().deconstruct()
        return name, "django.db.models.ForeignKey", args, kwargs  # it is nothing else to the database


class PublishedHistory(HistoryManager):  # type: ignore[misc]
    def get_super_queryset(self) -> Any:
        rows = super().get_super_queryset()
        return rows.filter(Published("import_key")) if hasattr(self.model, "import_key") else rows
