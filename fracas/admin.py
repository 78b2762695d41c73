"""The Django admin is for accounts. The record is changed only through its own pages and rules."""

from typing import Any

from django.contrib import admin
from django.contrib.auth.admin import UserAdmin
from django.contrib.auth.models import User
from django.http import HttpRequest

from .models import ApiToken

admin.site.unregister(User)


@admin.register(User)
class AccountAdmin(UserAdmin):  # type: ignore[type-arg]
    list_display = ("username", "email", "first_name", "last_name", "is_active", "is_staff")

    def has_delete_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False  # an account is disabled instead, so that history keeps its author


@admin.register(ApiToken)
class ApiTokenAdmin(admin.ModelAdmin):  # type: ignore[type-arg]
    """Deleting a token revokes it."""

    list_display = readonly_fields = ("user", "name", "created_at", "last_used_on")

    def has_add_permission(self, request: HttpRequest) -> bool:
        return False
