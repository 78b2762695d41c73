"""The demo's systems. They are entered through the same rules as any other record."""

from django.db import transaction

from fracas.models import System
from growth.recompute import recompute

from . import generator, missile, radar, vehicle
from .cast import Cast

SYSTEMS = {"radar": radar.add, "generator": generator.add, "vehicle": vehicle.add, "missile": missile.add}


def add_demo() -> None:
    """Add those that are missing. One that is there is left as people have changed it."""
    for key, add in SYSTEMS.items():
        if not System.objects.filter(key=key).exists():
            with transaction.atomic():
                system = add(Cast())
            recompute(system.pk)
