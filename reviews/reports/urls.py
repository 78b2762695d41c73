from django.urls import include, path, re_path

from . import views

system_patterns = [
    path("", views.reports, name="reports"),
    path("new/", views.ask, name="new_review_report"),
    path("<int:number>/", views.report, name="review_report"),
    path("<int:number>/edit/", views.ask, name="edit_review_report"),
    path("<int:number>/pulse/", views.pulse, name="review_report_pulse"),
    *(
        path(f"<int:number>/{step}/", views.act, {"step": step}, name=f"{step}_review_report")
        for step in ("issue", "retry", "discard")
    ),
    path("<int:number>/files/<path:name>", views.download, name="review_report_file"),
]

urlpatterns = [
    path("summary/", views.portfolio_summary, name="portfolio_summary"),
    re_path(r"^summary\.(?P<form>pdf|docx|xlsx)$", views.portfolio_summary, name="portfolio_summary_file"),
    path("systems/<slug:key>/reports/", include(system_patterns)),
]
