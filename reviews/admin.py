"""The register of issued reports. It lists them; their content is for each system's own members."""

from typing import Any

from django.contrib import admin
from django.db.models import QuerySet
from django.http import HttpRequest

from .models import Report


@admin.register(Report)
class IssuedReportAdmin(admin.ModelAdmin):  # type: ignore[type-arg]
    list_display = ("system", "number", "cut_off", "issued_by", "issued_at", "product_version", "checksum")
    fields = readonly_fields = (*list_display, "known", "plans")
    list_select_related = ("system", "issued_by")
    search_fields = ("system__key", "system__name", "checksum")
    ordering = ("-issued_at",)
    view_on_site = False

    def get_queryset(self, request: HttpRequest) -> QuerySet[Report]:
        return Report.objects.exclude(issued_at=None)

    def has_add_permission(self, request: HttpRequest) -> bool:
        return False

    def has_change_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False

    def has_delete_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False
