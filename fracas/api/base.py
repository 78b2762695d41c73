"""What all routes share: pages, the gate to a system, storing once, and how refusals are worded."""

import hashlib
from collections.abc import Callable, Iterator
from functools import cached_property
from typing import Any

from django.core.exceptions import (
    NON_FIELD_ERRORS,
    RequestDataTooBig,
    TooManyFieldsSent,
    TooManyFilesSent,
    ValidationError,
)
from django.http import HttpResponsePermanentRedirect
from django.utils import timezone
from django.utils.translation import gettext as _
from rest_framework import exceptions, generics, pagination, permissions, status
from rest_framework.request import Request
from rest_framework.response import Response

from ..access import admit
from ..choices import Role
from ..models import Conflict, KeyReused, Member, Submission
from .formats import TooLarge
from .shapes import Shape


class Pages(pagination.PageNumberPagination):
    page_size = 100
    page_size_query_param = "page_size"
    max_page_size = 1000


class Stale(exceptions.APIException):
    """The request rests on something that is no longer so."""

    status_code = status.HTTP_409_CONFLICT


class Route(generics.GenericAPIView):  # type: ignore[type-arg]
    pagination_class = Pages

    def options(self, request: Any, *args: Any, **kwargs: Any) -> Response:
        return Response()  # its Allow header names the methods; the schema has the rest

    def page(self, rows: Any, shape: type[Shape]) -> Response:
        listed = shape(self.paginate_queryset(rows), many=True, context=self.get_serializer_context())
        return self.get_paginated_response(listed.data)

    def answer(self, record: Any, shape: type[Shape], code: int = status.HTTP_200_OK) -> Response:
        return Response(shape(record, context=self.get_serializer_context()).data, code)

    def sent(self, body: type[Shape]) -> dict[str, Any]:
        read = body(data=self.request.data, context=self.get_serializer_context())
        read.is_valid(raise_exception=True)
        return dict(read.validated_data)

    def once(self, member: Member, store: Callable[[], int]) -> int:
        """The id that `store` gives, or that it gave when this Idempotency-Key was first sent."""
        key = self.request.headers.get("Idempotency-Key")
        if not key:
            return store()
        try:
            return Submission.once(member, [self.request.path, key], self._content(), store)
        except KeyReused:
            raise Stale(_("That Idempotency-Key was used before, with another body.")) from None

    def _content(self) -> Any:
        if not self.request.FILES:
            return self.request.data
        files = []
        for name, file in self.request.FILES.items():
            files.append([name, file.name, hashlib.file_digest(file.file, "sha256").hexdigest()])
            file.seek(0)
        return [self.request.POST.dict(), files]

    def handle_exception(self, error: Exception) -> Response:
        if isinstance(error, Conflict):
            error = Stale(error.messages[0])
        elif isinstance(error, ValidationError):
            error = exceptions.ValidationError(
                error.message_dict if hasattr(error, "error_dict") else error.messages
            )
        elif isinstance(error, RequestDataTooBig | TooManyFieldsSent | TooManyFilesSent):
            error = TooLarge()
        if isinstance(error, exceptions.ValidationError):
            found: dict[str, list[str]] = {}
            for name, message in _flat(error.detail):
                found.setdefault(name or "non_field_errors", []).append(message)
            return Response(found, status.HTTP_400_BAD_REQUEST)
        return super().handle_exception(error)


def _flat(detail: Any, name: str = "") -> Iterator[tuple[str, str]]:
    """Each message with the path of its field, such as phases.0.length."""
    if isinstance(detail, str):
        yield name, detail
        return
    for key, inner in detail.items() if isinstance(detail, dict) else enumerate(detail):
        own = key in (NON_FIELD_ERRORS, "non_field_errors") or (
            isinstance(detail, list) and isinstance(inner, str)
        )
        yield from _flat(inner, name if own else f"{name}.{key}" if name else str(key))


class SystemRoute(Route):
    write_role = Role.MANAGER

    @cached_property
    def member(self) -> Member:
        reading = self.request.method in permissions.SAFE_METHODS
        user: Any = self.request.user
        return admit(user, self.kwargs["key"], Role.VIEWER if reading else self.write_role)

    def get_serializer_context(self) -> dict[str, Any]:
        # The schema is made with no system.
        return {"member": self.member} if "key" in getattr(self, "kwargs", {}) else {}

    def dispatch(self, request: Any, *args: Any, **kwargs: Any) -> Any:
        with timezone.override(None):  # puts back the zone that initial() sets
            return super().dispatch(request, *args, **kwargs)

    def initial(self, request: Request, *args: Any, **kwargs: Any) -> None:
        super().initial(request, *args, **kwargs)
        timezone.activate(self.member.system.zone)


class Nowhere(Route):
    """Answers a wrong address in JSON, as the right ones are."""

    schema = None

    def dispatch(self, request: Any, *args: Any, **kwargs: Any) -> Any:
        # Only a read is redirected: clients follow with a GET, whose 200 would pass for a stored record.
        if request.method in permissions.SAFE_METHODS and not request.path.endswith("/"):
            return HttpResponsePermanentRedirect(request.get_full_path(force_append_slash=True))
        return super().dispatch(request, *args, **kwargs)

    def initial(self, request: Request, *args: Any, **kwargs: Any) -> None:
        super().initial(request, *args, **kwargs)
        message = _("There is no such route. /api/v1/schema/ lists them, and each ends with a slash.")
        raise exceptions.NotFound(message)
