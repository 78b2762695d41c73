from django.conf import settings
from django.contrib import admin
from django.contrib.auth import views as auth
from django.urls import include, path

from . import views
from .oidc_admin import offer_identities
from .operations import operations

handler500 = views.server_error

admin.site.site_header = admin.site.site_title = "Open FRACAS accounts"
if settings.FRACAS_OIDC_ISSUER:
    offer_identities()

urlpatterns = [
    path("", views.home, name="home"),
    path("healthz", views.health, name="health"),
    path(
        "sign-in/",
        auth.LoginView.as_view(extra_context={"provider": settings.FRACAS_OIDC_NAME}),
        name="login",
    ),
    path("sign-out/", auth.LogoutView.as_view(), name="logout"),
    path(
        "password/",
        auth.PasswordChangeView.as_view(template_name="fracas/form.html", success_url="/"),
        name="password",
    ),
    path("operations/", operations, name="operations"),
    path("admin/", admin.site.urls),
    path("api/v1/", include("fracas_site.api")),
    path("", include("reviews.calculator_pages.urls")),
    path("", include("fracas.urls")),
    path("", include("planning.urls")),
    path("", include("reviews.urls")),
    path("", include("fracas.api.pages")),
    path("", include("fracas.importing.urls")),
    path("", include("reviews.archive.urls")),
    path("", include("reviews.reports.urls")),
]
if settings.FRACAS_OIDC_ISSUER:
    urlpatterns.append(path("sign-in/oidc/", include("fracas_site.oidc")))
