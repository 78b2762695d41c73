"""A person's notices, and how they want them sent."""

from django import forms
from django.conf import settings
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from ..access import UserRequest
from ..choices import Mailing
from ..forms.base import Checked
from ..models import Notice, Preference
from .common import form_page, page_of, posted


class PreferenceForm(Checked, forms.Form):
    email = forms.EmailField(label=gettext_lazy("E-mail address"), required=False, max_length=254)
    mailing = forms.ChoiceField(
        label=gettext_lazy("Send me notices by e-mail"), choices=Mailing.choices, widget=forms.RadioSelect
    )


def notices(request: UserRequest) -> HttpResponse:
    own = Notice.visible_to(request.user)
    if request.method == "POST":
        latest = request.POST.get("latest", "")
        # Only those that were on the page: one that has come since is still unread.
        shown = int(latest) if latest.isdecimal() and len(latest) < 19 else 0
        own.filter(read_at=None, pk__lte=shown).update(read_at=timezone.now())
        return redirect("notices")
    return render(request, "fracas/notices.html", {"page": page_of(request, own.select_related("system"))})


def preferences(request: UserRequest) -> HttpResponse:
    user = request.user
    preference = Preference.objects.filter(user=user).first() or Preference(user=user)
    form = PreferenceForm(*posted(request), initial={"email": user.email, "mailing": preference.mailing})

    def store() -> None:
        user.email, preference.mailing = form.cleaned_data["email"], form.cleaned_data["mailing"]
        user.save(update_fields=["email"])
        preference.save()

    back = reverse("notices")
    intro = (
        ""
        if settings.FRACAS_SENDS_MAIL
        else _("This installation has no mail server set, so nothing is sent yet.")
    )
    return form_page(
        request, form, store, lambda: back, title=_("E-mail preferences"), cancel=back, intro=intro
    )
