"""API tokens. Only a digest is stored, so a copy of the database signs no one in."""

import hashlib
import secrets

from django.conf import settings
from django.contrib.auth.models import User
from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _


class ApiToken(models.Model):
    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT)
    name = models.CharField(_("what it is for"), max_length=80, blank=True)
    digest = models.CharField(max_length=64, unique=True, editable=False)
    created_at = models.DateTimeField(default=timezone.now, editable=False)
    last_used_on = models.DateField(null=True, blank=True, editable=False)

    class Meta:
        verbose_name = "API token"

    def __str__(self) -> str:
        return f"{self.user} · {self.name or f'{self.created_at:%Y-%m-%d %H:%M}'}"

    @classmethod
    def issue(cls, user: User, name: str = "") -> str:
        token = secrets.token_hex(24)
        cls.objects.create(user=user, name=name, digest=_digest(token))
        return token

    @classmethod
    def holder(cls, token: str) -> User | None:
        """Whose the token is, if it is valid. Its use is noted once a day, so that reading takes no lock."""
        found = cls.objects.filter(digest=_digest(token), user__is_active=True).select_related("user").first()
        if found is None:
            return None
        if found.last_used_on != (today := timezone.now().date()):
            cls.objects.filter(pk=found.pk).update(last_used_on=today)
        return found.user


def _digest(token: str) -> str:
    return hashlib.sha256(token.encode()).hexdigest()
