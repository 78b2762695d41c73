from django.urls import include, path

from .views import alternatives, analysis, board, dashboard, live, workbench

system_patterns = [
    path("", dashboard.dashboard, name="dashboard"),
    path("pulse/", live.pulse, name="pulse"),
    path("estimates/", dashboard.estimates, name="estimates"),
    path("board/", board.board, name="board"),
    path("actions/<int:number>/", board.action, name="action"),
    path("plans/", workbench.plans, name="plans"),
    path("plans/new/", workbench.edit_plan, name="new_plan"),
    path("plans/<int:number>/", workbench.plan, name="plan"),
    path("plans/<int:number>/edit/", workbench.edit_plan, name="edit_plan"),
    path("analysis/", analysis.analysis, name="analysis"),
    path("designs/", alternatives.designs, name="designs"),
    path("alternatives/", alternatives.alternatives, name="alternatives"),
]

urlpatterns = [
    path("systems/", dashboard.portfolio, name="portfolio"),
    path("pulse/", live.portfolio_pulse, name="portfolio_pulse"),
    path("vega.js", live.script, name="chart_script"),
    path("systems/<slug:key>/", include(system_patterns)),
]
