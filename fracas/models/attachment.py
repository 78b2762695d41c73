"""Photos and files on a failure. They live in the database, so they are stored with it or not at all."""

from collections.abc import Sequence

from django.core.exceptions import ValidationError
from django.core.files.uploadedfile import UploadedFile
from django.db import models
from django.utils.translation import gettext_lazy as _

from .base import VoidableRecord
from .failure import Failure
from .revision import changing

MB = 2**20
LARGEST_FILE = 20 * MB
LARGEST_UPLOAD = 50 * MB
MOST_FILES = 10

# Only these are shown in the page, and only when their first bytes say so: names and claimed types can lie.
_PICTURES = {b"\x89PNG\r\n\x1a\n": "image/png", b"\xff\xd8\xff": "image/jpeg", b"GIF8": "image/gif"}


def check_upload(files: Sequence[UploadedFile]) -> None:
    for file in files:
        if (file.size or 0) > LARGEST_FILE:
            message = _("%(name)s is larger than the limit of %(limit)d MB a file.")
            raise ValidationError(message % {"name": file.name, "limit": LARGEST_FILE // MB})
    if len(files) > MOST_FILES or sum(file.size or 0 for file in files) > LARGEST_UPLOAD:
        message = _("Send at most %(count)d files and %(limit)d MB at a time. More can be added afterwards.")
        raise ValidationError(message % {"count": MOST_FILES, "limit": LARGEST_UPLOAD // MB})


class Attachment(VoidableRecord):
    failure = models.ForeignKey(Failure, models.PROTECT, verbose_name=_("failure"))
    name = models.CharField(_("name"), max_length=255)
    size = models.PositiveIntegerField(_("size in bytes"))
    picture_type = models.CharField(max_length=20, blank=True, editable=False)

    class Meta:
        verbose_name = _("attachment")
        ordering = ["pk"]

    def __str__(self) -> str:
        return self.name

    @classmethod
    def add(cls, failure: Failure, files: Sequence[UploadedFile]) -> None:
        check_upload(files)
        with changing(failure.system_id):
            for file in files:
                data = file.read()
                kind = next((kind for start, kind in _PICTURES.items() if data.startswith(start)), "")
                attachment = cls(
                    system=failure.system,
                    failure=failure,
                    name=file.name or "file",
                    size=len(data),
                    picture_type=kind,
                )
                attachment.save()
                AttachmentContent.objects.create(attachment=attachment, data=data)


class AttachmentContent(models.Model):
    attachment = models.OneToOneField(Attachment, models.PROTECT, primary_key=True, related_name="content")
    data = models.BinaryField()

    def __str__(self) -> str:
        return str(self.attachment)
