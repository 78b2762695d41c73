from django.urls import include, path

from . import views

system_patterns = [
    path("plans/<int:number>/baseline/", views.baseline, name="baseline"),
    path("plans/risk-limits/", views.risk_limits, name="risk_limits"),
    path("alerts/", views.alerts, name="alerts"),
    path("alerts/retry/", views.retry_deliveries, name="retry_deliveries"),
    path("alerts/<int:pk>/", views.alert, name="alert"),
    path("alerts/<int:pk>/acknowledge/", views.acknowledge, name="acknowledge"),
    path("alternatives/accept/", views.decide, name="decide"),
]

urlpatterns = [path("systems/<slug:key>/", include(system_patterns))]
