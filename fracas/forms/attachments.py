"""Photos and files that go with a failure."""

from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from ..models.attachment import LARGEST_FILE, LARGEST_UPLOAD, MB, MOST_FILES, check_upload
from .base import SystemForm


class _ManyFiles(forms.FileInput):
    allow_multiple_selected = True


class FilesField(forms.FileField):
    def __init__(self, **kwargs: Any) -> None:
        limits = {"count": MOST_FILES, "file": LARGEST_FILE // MB, "all": LARGEST_UPLOAD // MB}
        super().__init__(
            label=_("Photos and files"),
            help_text=_("Up to %(count)d files, %(file)d MB each and %(all)d MB in all.") % limits,
            widget=_ManyFiles({f"data-limit-{name}": value for name, value in limits.items()}),
            allow_empty_file=True,
            **kwargs,
        )

    def clean(self, data: Any, initial: Any = None) -> list[Any]:
        clean_one = super().clean
        files = [file for file in (clean_one(each) for each in data or [None]) if file]
        check_upload(files)
        return files


class AttachForm(SystemForm):
    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["attachments"] = FilesField()
