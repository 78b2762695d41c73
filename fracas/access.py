"""The one gate to a system: every page and route finds its system through a membership."""

from collections.abc import Callable
from functools import wraps
from typing import Any

from django.contrib.auth.models import User
from django.core.exceptions import PermissionDenied
from django.db.models import QuerySet
from django.http import Http404, HttpRequest, HttpResponseBase
from django.utils import timezone
from django.utils.translation import gettext as _

from .choices import Role
from .models import Member, System


class UserRequest(HttpRequest):
    user: User


class SystemRequest(UserRequest):
    member: Member
    system: System


View = Callable[..., HttpResponseBase]


def memberships(user: User) -> QuerySet[Member]:
    return Member.objects.filter(user=user, active=True).select_related("system", "user")


def admit(user: User, key: str, role: Role) -> Member:
    """An outsider cannot tell another's system from one that does not exist."""
    member = memberships(user).filter(system__key=key).first()
    if member is None:
        raise Http404(_("There is no such system, or you are not a member of it."))
    require(member, role)
    return member


def require(member: Member, role: Role) -> None:
    if not member.may(role):
        message = _("This needs the role %(needed)s. Yours on %(system)s is %(role)s.")
        raise PermissionDenied(
            message % {"needed": role.label, "system": member.system, "role": member.get_role_display()}
        )


def system_view(role: Role = Role.VIEWER) -> Callable[[View], View]:
    """Turns the `key` of an address into `request.system` and `request.member`, in the system's time zone."""

    def decorate(view: View) -> View:
        @wraps(view)
        def gate(request: SystemRequest, key: str, **arguments: Any) -> HttpResponseBase:
            request.member = admit(request.user, key, role)
            request.system = request.member.system
            with timezone.override(request.system.zone):
                return view(request, **arguments)

        return gate

    return decorate
