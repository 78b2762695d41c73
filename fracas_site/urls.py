from typing import Any

from django.contrib import admin
from django.contrib.auth import views as auth
from django.urls import include, path
from drf_spectacular.views import SpectacularAPIView

from fracas.api.views import Failures, Readings
from planning.api import Alerts, Status
from reviews import calculator_urls

from . import views

admin.site.site_header = admin.site.site_title = "Open FRACAS accounts"

api_patterns: list[Any] = [
    path("calculators/", include(calculator_urls.api_patterns)),
    path("schema/", SpectacularAPIView.as_view(), name="schema"),
    path("systems/<slug:key>/status/", Status.as_view(), name="status"),
    path("systems/<slug:key>/failures/", Failures.as_view(), name="failures"),
    path("systems/<slug:key>/readings/", Readings.as_view(), name="readings"),
    path("systems/<slug:key>/alerts/", Alerts.as_view(), name="alerts"),
]

urlpatterns = [
    path("", views.home, name="home"),
    path("healthz", views.health, name="health"),
    path("sign-in/", auth.LoginView.as_view(), name="login"),
    path("sign-out/", auth.LogoutView.as_view(), name="logout"),
    path(
        "password/",
        auth.PasswordChangeView.as_view(template_name="fracas/form.html", success_url="/"),
        name="password",
    ),
    path("admin/", admin.site.urls),
    path("api/v1/", include((api_patterns, "api"))),
    path("calculators/", include(calculator_urls)),
    path("", include("fracas.urls")),
    path("", include("planning.urls")),
    path("", include("reviews.urls")),
]
