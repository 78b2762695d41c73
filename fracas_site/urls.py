from django.contrib import admin
from django.contrib.auth import views as auth
from django.urls import include, path

from reviews import calculator_urls

from . import views

admin.site.site_header = admin.site.site_title = "Open FRACAS accounts"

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
    path("api/v1/", include("fracas_site.api")),
    path("calculators/", include(calculator_urls)),
    path("", include("fracas.urls")),
    path("", include("planning.urls")),
    path("", include("reviews.urls")),
    path("", include("fracas.api.pages")),
    path("", include("fracas.importing.urls")),
    path("", include("reviews.archive.urls")),
    path("", include("reviews.reports.urls")),
]
