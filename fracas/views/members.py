"""Making an account for a new member."""

from django.core.exceptions import PermissionDenied
from django.http import HttpResponse
from django.urls import reverse
from django.utils.translation import gettext as _

from ..access import SystemRequest, system_view
from ..choices import Role
from ..forms.members import MAKES_ACCOUNTS, NewAccountForm
from .common import form_page, posted


@system_view(Role.MANAGER)
def new_account(request: SystemRequest) -> HttpResponse:
    if not request.user.has_perm(MAKES_ACCOUNTS):
        raise PermissionDenied(_("Only an administrator makes accounts."))
    form, home = (
        NewAccountForm(*posted(request), member=request.member),
        reverse("setup", args=[request.system.key]),
    )
    title = _("New member, with a new account")
    return form_page(request, form, form.store, lambda: home, title=title, cancel=home, repeatable=True)
