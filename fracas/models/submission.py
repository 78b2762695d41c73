"""Remembers what was sent, so that sending it again stores nothing new."""

import hashlib
import json
from collections.abc import Callable

from django.conf import settings
from django.db import models, transaction

from .revision import changing
from .system import Member


class KeyReused(Exception):
    """The key came before with different content, so this is neither a repeat nor safely new."""


class Submission(models.Model):
    system = models.ForeignKey("System", models.PROTECT)
    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT)
    key = models.CharField(max_length=64)
    content = models.CharField(max_length=64)
    record_id = models.BigIntegerField()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["system", "user", "key"], name="one_submission")]

    def __str__(self) -> str:
        return self.key

    @classmethod
    def once(cls, member: Member, key: object, content: object, store: Callable[[], int]) -> int:
        """Call `store`, which returns a record's id, unless this key has been stored: then give that id."""
        sent = {"system_id": member.system_id, "user_id": member.user_id, "key": _digest(key)}
        with changing(member.system_id):
            earlier = cls.objects.filter(**sent).first()
            if earlier is None:
                return cls.objects.create(**sent, content=_digest(content), record_id=store()).record_id
            transaction.set_rollback(True)  # nothing changed, so the revision stays
        if earlier.content != _digest(content):
            raise KeyReused
        return earlier.record_id


def _digest(value: object) -> str:
    return hashlib.sha256(json.dumps(value, sort_keys=True, default=str).encode()).hexdigest()
