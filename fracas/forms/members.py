"""Forms that give people a role on a system."""

from typing import Any

from django import forms
from django.contrib.auth.forms import UserCreationForm, UsernameField
from django.contrib.auth.models import User
from django.urls import reverse
from django.utils.html import format_html
from django.utils.translation import gettext_lazy as _

from ..models import Member, changing
from .base import Checked, RecordForm

MAKES_ACCOUNTS = "auth.add_user"


class MemberForm(RecordForm):
    # Typed rather than chosen, so that the page does not list everyone in the organisation.
    user = forms.ModelChoiceField(
        User.objects.filter(is_active=True),
        label=_("Username"),
        to_field_name="username",
        widget=forms.TextInput({"autocapitalize": "none"}),
        help_text=_("If the person has no account yet, ask an administrator to make one."),
        error_messages={"invalid_choice": _("No active account has that username.")},
    )

    class Meta:
        model = Member
        fields = ["user", "role", "active"]

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if self.member.user.has_perm(MAKES_ACCOUNTS):
            address = reverse("new_account", args=[self.system.key])
            advice = _("If the person has no account yet, make one.")
            self.fields["user"].help_text = format_html('<a href="{}">{}</a>', address, advice)
        del self.fields["user" if self.instance.pk else "active"]


class NewAccountForm(Checked, UserCreationForm):  # type: ignore[type-arg]
    """An account and its membership at once."""

    role = Member._meta.get_field("role").formfield()

    class Meta:
        model = User
        field_classes = {"username": UsernameField}
        fields = ("username", "email")
        labels = {"email": _("E-mail address")}
        help_texts = {"username": "", "email": _("Alerts go here, if a mail server is set.")}

    def __init__(self, *args: Any, member: Member, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.member = member
        self.order_fields(["username", "email", "role"])
        self.fields["password2"].help_text = _("Pass it on. They can change it from the menu.")

    def store(self) -> None:
        with changing(self.member.system_id):
            Member(system=self.member.system, user=self.save(), role=self.cleaned_data["role"]).save()
