"""Pages that belong to the installation rather than to any system."""

from django.contrib.auth.decorators import login_not_required
from django.contrib.auth.views import redirect_to_login
from django.db import Error
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext as _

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


def csrf_failure(request: HttpRequest, reason: str = "") -> HttpResponse:
    if not request.user.is_authenticated and request.path != "/sign-in/":
        return redirect_to_login(request.get_full_path())
    advice = _(
        "This page was out of date, so nothing was saved. Go back, copy what you typed, and reload it."
    )
    return render(request, "403.html", {"exception": advice}, status=403)
