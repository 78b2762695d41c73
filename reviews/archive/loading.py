"""Loads an archive as a new system: all of it, or nothing."""

import logging
import math
from dataclasses import dataclass
from itertools import count
from tempfile import TemporaryFile
from typing import IO, Any

from django.contrib.auth.models import User
from django.core.exceptions import ValidationError
from django.db import DataError, IntegrityError, transaction
from django.utils.translation import gettext as _

from fracas.choices import Role
from fracas.models import Member, System, changing
from growth.recompute import recompute

from .format import MOST_UNPACKED, KeyRefused, Reader, damaged
from .staging import Staging, check_contents
from .writing import assessment

logger = logging.getLogger(__name__)


@dataclass(frozen=True)
class Loaded:
    system: System
    agrees: bool | None  # with the assessment that the archive states; None if either side has none

    @property
    def message(self) -> str:
        loaded = _("%(system)s is loaded, with the key %(key)s.") % {
            "system": self.system,
            "key": self.system.key,
        }
        if self.agrees is None:
            return loaded
        if self.agrees:
            return f"{loaded} {_('Its assessment here is the same as where the archive was made.')}"
        differs = _(
            "Its assessment here differs from the one in the archive's manifest. "
            "Compare the two installations' releases and FRACAS_EXTENSION_LIMIT."
        )
        return f"{loaded} {differs}"


def load_archive(file: IO[bytes], manager: User, key: str = "", most_unpacked: int = MOST_UNPACKED) -> Loaded:
    """`manager` becomes the only member with access. Raises ArchiveError."""
    reader = Reader(file, most_unpacked)
    check_contents(reader)
    key = _free((key or reader.manifest["key"]).lower())
    reader.check_sums()
    with TemporaryFile() as scratch:
        staging = Staging(reader, key, scratch)
        try:
            with transaction.atomic():
                staging.store()
                system = System.objects.get(key=key)
                _hand_over(system, manager, reader.manifest)
        except (IntegrityError, DataError, ValidationError, UnicodeError) as error:
            _free(key)  # someone may have taken it meanwhile
            raise damaged(error.messages[0] if isinstance(error, ValidationError) else error) from None
    try:
        recompute(system.pk)
    except Exception:  # the record is whole, and its pages say that the figures could not be computed
        logger.exception("The loaded system %s could not be assessed.", key)
    stated, found = reader.manifest.get("assessment"), assessment(system)
    return Loaded(system, None if stated is None or found is None else _same(stated, found))


def _free(key: str) -> str:
    try:
        System._meta.get_field("key").clean(key, None)
    except ValidationError:
        raise KeyRefused(_("A key has up to 40 letters, digits, hyphens or underscores.")) from None
    if not System.objects.filter(key=key).exists():
        return key
    others = (f"{key[:35]}-{number}" for number in count(2))
    free = next(each for each in others if not System.objects.filter(key=each).exists())
    message = _("There is already a system with the key %(key)s. Give this one another, such as %(free)s.")
    raise KeyRefused(message % {"key": key, "free": free})


def _hand_over(system: System, manager: User, manifest: dict[str, Any]) -> None:
    """The history says where the loaded part of it ends, and who brought it."""
    if not system.requirements().exists():
        raise ValidationError(_("A system needs at least one requirement."))
    reason = _("Loaded from an archive made at %(time)s by Open FRACAS %(release)s.") % {
        "time": manifest["made_at"][:40],
        "release": manifest["product_version"][:40],
    }
    with changing(system.pk):
        former = list(system.member_set.filter(active=True))
        Member(system=system, user=manager, role=Role.MANAGER).save(by=manager, reason=reason)
        Member.change_all(former, manager, reason, active=False)
        system.save(by=manager, reason=reason)


def _same(stated: Any, found: Any) -> bool:
    """To nine digits: two machines may round the last ones differently."""
    if isinstance(found, list):
        return isinstance(stated, list) and len(stated) == len(found) and all(map(_same, stated, found))
    if isinstance(found, dict):
        return isinstance(stated, dict) and all(
            _same(stated[name], found[name]) for name in stated.keys() & found
        )
    if isinstance(found, float) and isinstance(stated, float):
        return math.isclose(stated, found, rel_tol=1e-9)
    return bool(stated == found)
