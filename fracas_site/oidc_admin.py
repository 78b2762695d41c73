"""With OpenID Connect, an account's page also says who may sign in to it."""

from django.contrib import admin
from django.contrib.auth.models import User

from fracas.admin import AccountAdmin

from .models import Identity


class IdentityInline(admin.StackedInline):  # type: ignore[type-arg]
    model = Identity


class LinkedAccountAdmin(AccountAdmin):
    inlines = (IdentityInline,)


def offer_identities() -> None:
    """Called once every app has registered its own pages."""
    admin.site.unregister(User)
    admin.site.register(User, LinkedAccountAdmin)
    # allauth's own tables are not consulted, so its pages would only mislead.
    admin.site.unregister([model for model in admin.site._registry if model.__module__.startswith("allauth")])
