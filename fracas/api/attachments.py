"""The files on failures."""

from typing import Any

from django.urls import path
from django.utils.translation import gettext as _
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiResponse
from rest_framework import parsers, serializers
from rest_framework.request import Request

from ..choices import Role
from ..models import Attachment, Failure, Member
from ..views.failures import download
from . import listings
from .base import SystemRoute
from .resource import Resource, Sent, Write
from .schema import described
from .shapes import VOIDABLE, Link, RecordShape, Shape


class AttachmentSerializer(RecordShape):
    failure = Link(Failure)

    class Meta:
        model = Attachment
        fields = ["id", "failure", "name", "size", *VOIDABLE]


class NewAttachment(Shape):
    failure = Link(Failure)
    file = serializers.FileField(allow_empty_file=True, max_length=255)

    def to_internal_value(self, data: Any) -> Any:
        if hasattr(data, "getlist") and len(data.getlist("file")) > 1:  # the others would be lost
            raise serializers.ValidationError({"file": [_("Send one file at a time.")]})
        return super().to_internal_value(data)


def _attach(member: Member, _none: None, sent: Sent) -> Any:
    Attachment.add(sent["failure"], [sent["file"]])
    return sent["failure"].attachment_set.last()


ATTACHMENTS = Resource(
    "attachments",
    AttachmentSerializer,
    listings.Attachments,
    lambda rows: rows.prefetch_related("failure"),
    Write(
        "Add a file to a failure",
        NewAttachment,
        _attach,
        Role.CREW,
        creates=True,
        parser=parsers.MultiPartParser,
    ),
)


class Content(SystemRoute):
    def perform_content_negotiation(self, request: Request, force: bool = False) -> Any:
        return super().perform_content_negotiation(request, force=True)  # a file is not JSON

    @described(
        "attachments",
        "content",
        "Download the file",
        OpenApiResponse(OpenApiTypes.BINARY, "The file as it was sent."),
        code=(200, "*/*"),
    )
    def get(self, request: Request, key: str, id: int) -> Any:
        return download(request._request, key, pk=ATTACHMENTS.find(self.member.system, id).pk)


RESOURCES = [ATTACHMENTS]
urlpatterns = [
    path("systems/<slug:key>/attachments/<int:id>/content/", Content.as_view(), name="attachments-content")
]
