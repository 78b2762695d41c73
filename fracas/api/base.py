"""What all routes share: pages, the gate to a system, and how refusals are worded."""

from functools import cached_property
from typing import Any

from django.core.exceptions import NON_FIELD_ERRORS, ValidationError
from django.utils import timezone
from rest_framework import exceptions, generics, pagination, permissions
from rest_framework.request import Request
from rest_framework.response import Response

from ..access import admit
from ..choices import Role
from ..models import Member


class Pages(pagination.PageNumberPagination):
    page_size = 100
    page_size_query_param = "page_size"
    max_page_size = 1000


class SystemRoute(generics.GenericAPIView):  # type: ignore[type-arg]
    pagination_class = Pages
    write_role = Role.MANAGER

    @cached_property
    def member(self) -> Member:
        reading = self.request.method in permissions.SAFE_METHODS
        user: Any = self.request.user
        return admit(user, self.kwargs["key"], Role.VIEWER if reading else self.write_role)

    def dispatch(self, request: Any, *args: Any, **kwargs: Any) -> Any:
        with timezone.override(None):  # puts back the zone that initial() sets
            return super().dispatch(request, *args, **kwargs)

    def initial(self, request: Request, *args: Any, **kwargs: Any) -> None:
        super().initial(request, *args, **kwargs)
        timezone.activate(self.member.system.zone)

    def handle_exception(self, error: Exception) -> Response:
        if isinstance(error, ValidationError):
            found = error.message_dict if hasattr(error, "error_dict") else {NON_FIELD_ERRORS: error.messages}
            named = {
                "non_field_errors" if name == NON_FIELD_ERRORS else name: said for name, said in found.items()
            }
            error = exceptions.ValidationError(named)
        return super().handle_exception(error)
