"""Sign-in through OpenID Connect. django-allauth speaks the protocol; `Identity` decides who gets in."""

import logging
from collections.abc import Callable
from typing import Any, NoReturn

from allauth.core.exceptions import ImmediateHttpResponse
from allauth.socialaccount.adapter import DefaultSocialAccountAdapter
from allauth.socialaccount.providers.openid_connect import views
from django.conf import settings
from django.contrib import auth
from django.contrib.auth.decorators import login_not_required
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import path
from django.utils.http import url_has_allowed_host_and_scheme
from django.utils.translation import gettext as _
from django.views.decorators.http import require_GET

from .models import Identity

PROVIDER = {"provider_id": "oidc"}

logger = logging.getLogger(__name__)


class Adapter(DefaultSocialAccountAdapter):  # type: ignore[misc]
    def is_open_for_signup(self, request: HttpRequest, sociallogin: Any) -> bool:
        return False

    def pre_social_login(self, request: HttpRequest, sociallogin: Any) -> NoReturn:
        """Ends every sign-in here, so that allauth makes no account, links none and stores nothing."""
        answers = sociallogin.account.extra_data
        token, profile = answers.get("id_token", {}), answers.get("userinfo", {})
        subject = token.get("sub")
        if not (isinstance(subject, str) and 0 < len(subject) <= 255 and profile.get("sub") == subject):
            raise ImmediateHttpResponse(_failed(request, "it sent no ID token, or one for another subject"))
        # An address and the word that it is verified must come from the same answer.
        identity = _identity(subject, profile if "email_verified" in profile else token)
        if identity is None or not identity.user.is_active:
            said = _(
                "No active account here is linked to you. Ask an administrator to link one to the subject "
                "%(subject)s."
            )
            raise ImmediateHttpResponse(_refused(request, said % {"subject": subject}, 403))
        auth.login(request, identity.user, "django.contrib.auth.backends.ModelBackend")
        wanted = sociallogin.state.get("next")
        safe = url_has_allowed_host_and_scheme(wanted, allowed_hosts=None) and wanted.startswith("/")
        raise ImmediateHttpResponse(redirect(wanted if safe else settings.LOGIN_REDIRECT_URL))

    def on_authentication_error(
        self, request: HttpRequest, provider: Any, error: Any = None, exception: Any = None, **_more: Any
    ) -> NoReturn:
        raise ImmediateHttpResponse(_failed(request, exception or error))


def _identity(subject: str, claims: dict[str, Any]) -> Identity | None:
    issuer, email = settings.FRACAS_OIDC_ISSUER, claims.get("email")
    verified = claims.get("email_verified") is True or claims.get("email_verified") == "true"
    # ASCII only: the lower case of some other letters is an ASCII one, which would match someone else.
    usable = verified and isinstance(email, str) and email and email.isascii()
    if usable and not Identity.objects.filter(subject=subject).exists():
        unclaimed = Identity.objects.filter(email=str(email).lower(), subject="", user__is_active=True)
        unclaimed.update(subject=subject, issuer=issuer)
    return Identity.objects.filter(subject=subject, issuer=issuer).first()


def _failed(request: HttpRequest, cause: object) -> HttpResponse:
    logger.warning("Sign-in through %s failed: %r", settings.FRACAS_OIDC_ISSUER, cause)
    said = _("Sign-in through %(provider)s was cancelled or failed. The server's log says why.")
    return _refused(request, said % {"provider": settings.FRACAS_OIDC_NAME}, 401)


def _refused(request: HttpRequest, reason: str, status: int) -> HttpResponse:
    return render(request, "registration/refused.html", {"reason": reason}, status=status)


def _guarded(view: Callable[..., HttpResponse]) -> Callable[..., HttpResponse]:
    @login_not_required
    @require_GET
    def step(request: HttpRequest, provider_id: str) -> HttpResponse:
        try:
            return view(request, provider_id)
        except (OSError, ValueError, LookupError, TypeError, AttributeError) as error:
            # The provider is down, or what it sent is not OpenID Connect.
            return _failed(request, error)

    return step


urlpatterns = [
    path("", _guarded(views.login), PROVIDER, name="openid_connect_login"),
    path("callback/", _guarded(views.callback), PROVIDER, name="openid_connect_callback"),
]
