from django.urls import include, path

from .views import actions, entry, failures, members, modes, notices, records, setup, trials, units

system_patterns = [
    path("setup/", setup.setup, name="setup"),
    path("setup/new-account/", members.new_account, name="new_account"),
    path("phases/<int:pk>/end/", setup.close_phase, name="close_phase"),
    path("report/", entry.report, name="report"),
    path("meters/", entry.log_meters, name="log_meters"),
    path("count/", entry.log_count, name="log_count"),
    path("trial/", entry.log_trial, name="log_trial"),
    path("trials/", trials.trials, name="trials"),
    path("trials/<int:number>/", trials.trial, name="trial"),
    path("units/", units.units, name="units"),
    path("units/<int:pk>/", units.unit, name="unit"),
    path("units/<int:pk>/replace-meter/", units.replace_meter, name="replace_meter"),
    path("readings/", units.readings, name="readings"),
    path("failures/", failures.failures, name="failures"),
    *(
        path(f"failures/{step}/", failures.selection, {"step": step}, step)
        for step in failures.SELECTION_FORMS
    ),
    path("failures/<int:number>/", failures.failure, name="failure"),
    path("failures/<int:number>/attach/", failures.attach, name="attach"),
    path("files/<int:pk>/", failures.download, name="download"),
    path("modes/", modes.modes, name="modes"),
    path("modes/<int:number>/", modes.mode, name="mode"),
    path("modes/<int:number>/merge/", modes.merge, name="merge"),
    path("actions/", actions.actions, name="actions"),
    path("actions/<int:number>/<slug:step>/", actions.take_step, name="action_step"),
    path("records/<slug:kind>/new/", records.add, name="add"),
    path("records/<slug:kind>/<int:pk>/", records.show, name="record"),
    path("records/<slug:kind>/<int:pk>/edit/", records.edit, name="edit"),
    path("records/<slug:kind>/<int:pk>/void/", records.void, {"voided": True}, "void"),
    path("records/<slug:kind>/<int:pk>/restore/", records.void, {"voided": False}, "restore"),
    path("records/<slug:kind>/<int:pk>/comment/", records.comment, name="comment"),
]

urlpatterns = [
    path("crew/", entry.crew_home, name="crew"),
    path("service-worker.js", entry.service_worker, name="service_worker"),
    path("notices/", notices.notices, name="notices"),
    path("notices/preferences/", notices.preferences, name="preferences"),
    path("new-system/", setup.new_system, name="new_system"),
    path("systems/<slug:key>/", include(system_patterns)),
]
