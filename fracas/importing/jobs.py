"""An import's way from upload to record. Each step is a conditional update, so that it happens once."""

import hashlib
import logging
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import timedelta

from django.contrib.auth.models import User
from django.core.exceptions import ValidationError
from django.db import IntegrityError, transaction
from django.utils import timezone
from django.utils.translation import gettext as _

from ..models import Import, ImportFile, ImportState, Member, snapshot
from ..reading import Choices
from . import preview, staging, undoing
from .lease import Lease, Lost, due
from .plan import Plan
from .planning import given, make_plan, read
from .publishing import Overtaken, Watch, publish

MOST_ATTEMPTS = 3
DRAFTS_LAST = timedelta(days=7)

logger = logging.getLogger(__name__)


def receive(
    member: Member,
    name: str,
    content: bytes,
    choices: Choices,
    *,
    store: bool = False,
    unattended: bool = False,
) -> Import:
    """A new import that waits to be checked or, with `store`, to be stored if all is clear.

    An `unattended` one is checked as it would be stored without a preview.
    """
    with _one_at_a_time():
        job = Import.objects.create(
            system=member.system,
            user=member.user,
            name="".join(filter(str.isprintable, name))[-255:],
            size=len(content),
            digest=hashlib.sha256(content).hexdigest(),
            choices=given(choices),
            preview={"unattended": unattended or store},
            state=ImportState.STORING if store else ImportState.CHECKING,
        )
        ImportFile.objects.create(job=job, content=content)
    return job


def choose(job: Import, user: User, choices: Choices, seen: int, *, store: bool = False) -> None:
    """Check a draft again with these choices or, with `store`, confirm it. `seen` is its version."""
    # A preview holds only for the choices, and the role, with which it was made.
    confirmed = store and given(choices) == job.choices and user.pk == job.user_id
    state = ImportState.STORING if confirmed else ImportState.CHECKING
    with _one_at_a_time():
        draft = Import.objects.filter(pk=job.pk, state=ImportState.DRAFT, version=seen)
        if not draft.update(state=state, user=user, choices=given(choices), rows_done=0, rows_in_all=0):
            raise ValidationError(_("This import changed while you had it open. Look at it again."))


def discard(job: Import) -> bool:
    with transaction.atomic():
        draft = Import.objects.select_for_update().filter(pk=job.pk, state=ImportState.DRAFT).first()
        return bool(draft and draft.delete())


def undo(job: Import, by: User, reason: str) -> None:
    with _one_at_a_time():
        undoing.begin(job, by, reason)


@contextmanager
def _one_at_a_time() -> Iterator[None]:
    try:
        with transaction.atomic():
            yield
    except IntegrityError:
        raise ValidationError(
            _("Another import into this system is running. Try again when it is done.")
        ) from None


def sweep() -> None:
    """Do all that waits, whether it was never started or its worker died."""
    for pk in due().order_by("pk").values_list("pk", flat=True):
        work(pk)
    old = timezone.now() - DRAFTS_LAST
    for job in Import.objects.filter(state=ImportState.DRAFT, created_at__lt=old).only("pk"):
        discard(job)
    spent = ImportFile.objects.filter(job__state__in=(ImportState.DONE, ImportState.UNDONE)).only("pk")
    for file in spent:
        file.delete()


def work(pk: int) -> bool:
    """Take the import's next step, unless another worker is. Says whether it was this one's to take."""
    if not (lease := Lease.claim(pk)):
        return False
    try:
        with lease.kept():
            _step(lease)
    except Lost:
        logger.warning("Import %s was taken over by another worker.", pk)
    return True


def _step(lease: Lease) -> None:
    job = lease.job
    if job.state == ImportState.UNDOING:  # there is no way back, so a failure waits for the next sweep
        return undoing.finish(lease)
    try:
        if job.attempts > MOST_ATTEMPTS:  # it may be this file that takes the process down
            return _give_up(
                lease, _("The work on this file was cut off several times. Nothing was imported.")
            )
        if job.state == ImportState.CHECKING:
            return _to_draft(lease, _plan(job)[0])
        for _attempt in range(MOST_ATTEMPTS):
            if _store(lease):
                return None
        _give_up(lease, _("Records that bear on this file kept changing. Nothing was imported; try again."))
    except Lost:
        raise
    except ValidationError as error:
        _give_up(lease, " ".join(error.messages))
    except KeyboardInterrupt:
        _give_up(lease, _("The import was interrupted. Nothing was imported."))
        raise
    except Exception:
        logger.exception("Import %s failed.", job.pk)
        _give_up(lease, _("The import failed, and nothing was imported. The server's log has the cause."))
    return None


def _plan(job: Import) -> tuple[Plan, Watch]:
    member = Member.objects.select_related("system", "user").get(system=job.system_id, user=job.user_id)
    job.system = member.system
    sheet, choices = read(job)
    with snapshot():
        return make_plan(job, member, sheet, choices), Watch(job.system, job.key)


def _store(lease: Lease) -> bool:
    """False if others' changes call for a new plan."""
    staging.clear(lease)  # whatever an earlier attempt left
    plan, watch = _plan(lease.job)
    if not plan.findings.clear:
        _to_draft(lease, plan)
        return True
    shown = preview.of(plan)
    staging.stage(lease, plan)
    try:
        publish(lease, plan, watch, shown)
    except Overtaken:
        return False
    return True


def _to_draft(lease: Lease, plan: Plan) -> None:
    lease.finish(
        ImportState.DRAFT, preview=preview.of(plan), choices=lease.job.choices, layout=lease.job.layout
    )


def _give_up(lease: Lease, why: str) -> None:
    lease.write()  # an import that was published is no longer this worker's, and must not be cleared
    staging.clear(lease)
    lease.finish(
        ImportState.DRAFT, preview=lease.job.preview | {"problems": [[None, "", why]], "ready": False}
    )
