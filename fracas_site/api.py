"""The routes under /api/v1/. None can be withdrawn: tests/api/routes.txt lists them."""

from typing import Any

from django.urls import include, path, re_path
from drf_spectacular.views import SpectacularAPIView

from fracas.api import analysis, attachments, entries, remarks, setup, systems
from fracas.api.base import Nowhere
from planning.api import alerts, decisions, plans, verdicts
from reviews.calculator_pages import urls as calculator_urls

RESOURCES = [
    *setup.RESOURCES,
    *entries.RESOURCES,
    *attachments.RESOURCES,
    *analysis.RESOURCES,
    *plans.RESOURCES,
    *verdicts.RESOURCES,
    *alerts.RESOURCES,
    *decisions.RESOURCES,
]

app_name = "api"
urlpatterns: list[Any] = [
    *systems.urlpatterns,
    *verdicts.urlpatterns,
    *(url for resource in RESOURCES for url in resource.urls()),
    *entries.urlpatterns,
    *attachments.urlpatterns,
    *decisions.urlpatterns,
    *remarks.urls(RESOURCES),
    path("calculators/", include(calculator_urls.api_patterns)),
    path("schema/", SpectacularAPIView.as_view(), name="schema"),
    re_path(r"^(?P<rest>[\s\S]*)$", Nowhere.as_view()),
]
