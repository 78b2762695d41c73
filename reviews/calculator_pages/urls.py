from django.urls import path

from ..calculators import CALCULATORS
from . import api, views

urlpatterns = [
    path("calculators/", views.calculators, name="calculators"),
    path("calculators/<slug:name>/", views.calculator, name="calculator"),
]

api_patterns = [
    path("", api.Calculators.as_view(), name="calculators"),
    *(path(f"{name}/", api.described(each).as_view(), {"name": name}) for name, each in CALCULATORS.items()),
    path("<slug:name>/", api.Calculate.as_view(), name="calculate"),
]
