from django.urls import path

from .calculator_pages import api, views
from .calculators import CALCULATORS

urlpatterns = [
    path("", views.calculators, name="calculators"),
    path("<slug:name>/", views.calculator, name="calculator"),
]

api_patterns = [
    path("", api.Calculators.as_view(), name="calculators"),
    *(path(f"{name}/", api.described(each).as_view(), {"name": name}) for name, each in CALCULATORS.items()),
    path("<slug:name>/", api.Calculate.as_view(), name="calculate"),
]
