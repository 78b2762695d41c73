"""Pages that belong to the installation rather than to any system."""

import sys

from django.contrib.auth.decorators import login_not_required
from django.contrib.auth.views import redirect_to_login
from django.db import Error, InterfaceError, OperationalError
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import redirect, render
from django.template.loader import render_to_string
from django.utils.translation import gettext as _
from django.views import defaults

from fracas.access import UserRequest, memberships
from fracas.choices import Role
from fracas.models import Revision


def home(request: UserRequest) -> HttpResponse:
    roles = set(memberships(request.user).values_list("role", flat=True))
    return redirect("crew" if Role.CREW in roles and roles <= {Role.CREW, Role.VIEWER} else "portfolio")


@login_not_required
def health(request: HttpRequest) -> HttpResponse:
    """Ready means that saves can be taken. A dead broker only delays verdicts, so it does not count."""
    try:
        Revision.objects.exists()
    except Error:
        return JsonResponse({"status": "the database does not answer"}, status=503)
    return JsonResponse({"status": "ok"})


def server_error(request: HttpRequest) -> HttpResponse:
    """A database that is away is no bug, so the caller is told to come back."""
    if not isinstance(sys.exception(), OperationalError | InterfaceError):
        return defaults.server_error(request)
    later = {"Retry-After": "5"}
    if request.path.startswith("/api/"):
        said = _("The database does not answer. Send this again, with the same Idempotency-Key.")
        return JsonResponse({"detail": said}, status=503, headers=later)
    return HttpResponse(render_to_string("503.html"), status=503, headers=later)


def csrf_failure(request: HttpRequest, reason: str = "") -> HttpResponse:
    if not request.user.is_authenticated and request.path != "/sign-in/":
        return redirect_to_login(request.get_full_path())
    advice = _(
        "This page was out of date, so nothing was saved. Go back, copy what you typed, and reload it."
    )
    return render(request, "403.html", {"exception": advice}, status=403)
