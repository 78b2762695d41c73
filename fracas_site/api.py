"""The routes under /api/v1/."""

from typing import Any

from django.urls import include, path
from drf_spectacular.views import SpectacularAPIView

from fracas.api.views import Failures, Readings
from planning.api import Alerts, Status
from reviews import calculator_urls

app_name = "api"
urlpatterns: list[Any] = [
    path("calculators/", include(calculator_urls.api_patterns)),
    path("schema/", SpectacularAPIView.as_view(), name="schema"),
    path("systems/<slug:key>/status/", Status.as_view(), name="status"),
    path("systems/<slug:key>/failures/", Failures.as_view(), name="failures"),
    path("systems/<slug:key>/readings/", Readings.as_view(), name="readings"),
    path("systems/<slug:key>/alerts/", Alerts.as_view(), name="alerts"),
]
