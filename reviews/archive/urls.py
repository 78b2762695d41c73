from django.urls import path

from . import views

urlpatterns = [
    path("load-system/", views.load_system, name="load_system"),
    path("systems/<slug:key>/export/", views.export, name="export"),
    path("systems/<slug:key>/export/archive/", views.archive, name="archive"),
]
