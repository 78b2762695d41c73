"""The API's two pages: a person's tokens, and the reference."""

from csp.decorators import csp_update
from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import path
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_POST

from ..access import UserRequest
from ..forms.base import Checked
from ..models import ApiToken
from ..views.common import REFUSED, posted


class TokenForm(Checked, forms.Form):
    name = forms.CharField(
        label=gettext_lazy("What it is for"),
        max_length=ApiToken._meta.get_field("name").max_length,
        help_text=gettext_lazy("Give each program its own, so that you can revoke one alone."),
    )


@never_cache
def tokens(request: UserRequest) -> HttpResponse:
    form, secret = TokenForm(*posted(request)), None
    if form.is_valid():
        # Shown in this answer, since a redirect would have to keep it in the session.
        form, secret = TokenForm(), ApiToken.issue(request.user, form.cleaned_data["name"])
    context = {"form": form, "secret": secret, "tokens": request.user.apitoken_set.order_by("-pk")}
    return render(request, "fracas/api/tokens.html", context, status=REFUSED if form.is_bound else 200)


@require_POST
def revoke(request: UserRequest, pk: int) -> HttpResponse:
    if request.user.apitoken_set.filter(pk=pk).delete()[0]:
        messages.success(request, _("The token is revoked."))
    else:
        messages.info(request, _("You have no such token. It may have been revoked already."))
    return redirect("tokens")


@csp_update({"img-src": ["'self'", "data:"]})  # Swagger UI's stylesheet holds its icons
def reference(request: HttpRequest) -> HttpResponse:
    return render(request, "fracas/api/reference.html")


urlpatterns = [
    path("api/", reference, name="api_page"),
    path("tokens/", tokens, name="tokens"),
    path("tokens/<int:pk>/revoke/", revoke, name="revoke_token"),
]
