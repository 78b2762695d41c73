"""The history and the comments that lie under every record's address."""

from collections.abc import Sequence
from typing import Any

from django.http import Http404
from django.urls import URLPattern, path
from django.utils.translation import gettext as _
from drf_spectacular.utils import OpenApiParameter
from rest_framework import serializers, status
from rest_framework.request import Request
from rest_framework.response import Response

from .. import history
from ..choices import Role
from ..models import Comment, Record
from .base import SystemRoute
from .resource import Resource
from .schema import IDEMPOTENCY_KEY, described
from .shapes import Moment, RecordShape, Shape, Username, body


class FieldChangeSerializer(Shape):
    """In words, as the record's page shows it."""

    field = serializers.CharField(source="label")
    before = serializers.CharField()
    after = serializers.CharField()


class HistoryEntrySerializer(Shape):
    version = serializers.IntegerField()
    at = Moment()
    by = Username(source="who", help_text="A username, or `the product` for what followed from a rule.")
    reason = serializers.CharField()
    changes = FieldChangeSerializer(many=True)


class CommentSerializer(RecordShape):
    author = Username()

    class Meta:
        model = Comment
        fields = ["id", "author", "text", "created_at"]


_NEW = body("NewComment", CommentSerializer, ["text"])


def urls(resources: Sequence[Resource]) -> list[URLPattern]:
    kinds = {each.name: each for each in resources if issubclass(each.model, Record)}
    address = [
        OpenApiParameter("kind", location=OpenApiParameter.PATH, enum=list(kinds)),
        OpenApiParameter("record", location=OpenApiParameter.PATH, description="As in its own address."),
    ]
    return [
        *_under("systems/<slug:key>/", "system", {}, []),
        *_under("systems/<slug:key>/<slug:kind>/<slug:record>/", "record", kinds, address),
    ]


def _under(
    prefix: str, noun: str, kinds: dict[str, Resource], address: list[OpenApiParameter]
) -> list[URLPattern]:
    def find(route: SystemRoute, key: str, kind: str = "", record: str = "") -> Any:
        if not kind:
            return route.member.system
        if kind not in kinds:
            raise Http404(_("There is no such kind of record."))
        return kinds[kind].find(route.member.system, record)

    class History(SystemRoute):
        @described(
            "history",
            f"of_{noun}",
            f"List the changes to a {noun}, newest first",
            HistoryEntrySerializer(many=True),
            parameters=address,
        )
        def get(self, request: Request, **place: str) -> Response:
            record = find(self, **place)
            return self.page(history.entries(record) if record.pk else [], HistoryEntrySerializer)

    class Comments(SystemRoute):
        write_role = Role.CREW

        @described(
            "comments",
            f"of_{noun}",
            f"List the comments on a {noun}, oldest first",
            CommentSerializer(many=True),
            parameters=address,
        )
        def get(self, request: Request, **place: str) -> Response:
            return self.page(Comment.on(find(self, **place)), CommentSerializer)

        @described(
            "comments",
            f"add_to_{noun}",
            f"Comment on a {noun}",
            CommentSerializer,
            code=status.HTTP_201_CREATED,
            request=_NEW,
            parameters=[*address, IDEMPOTENCY_KEY],
            description=f"Needs the role {write_role}.",
        )
        def post(self, request: Request, **place: str) -> Response:
            record, member = find(self, **place), self.member
            if not record.pk:
                raise Http404(_("This is still the usual value, so there is no record to comment on."))
            on = {"system": member.system, "kind": record._meta.model_name, "record_id": record.pk}
            pk = self.once(
                member, lambda: Comment.objects.create(**on, author=member.user, **self.sent(_NEW)).pk
            )
            return self.answer(Comment.objects.get(pk=pk), CommentSerializer, status.HTTP_201_CREATED)

    return [
        path(f"{prefix}history/", History.as_view(), name=f"{noun}-history"),
        path(f"{prefix}comments/", Comments.as_view(), name=f"{noun}-comments"),
    ]
