from django.urls import include, path

from . import views

patterns = [
    path("", views.imports, name="imports"),
    path("template.xlsx", views.template, name="import_template"),
    path("<int:pk>/", views.one_import, name="import"),
    path("<int:pk>/progress/", views.progress, name="import_progress"),
    path("<int:pk>/problems.xlsx", views.problems, name="import_problems"),
    path("<int:pk>/discard/", views.discard, name="discard_import"),
    path("<int:pk>/undo/", views.undo, name="undo_import"),
]

urlpatterns = [path("systems/<slug:key>/imports/", include(patterns))]
