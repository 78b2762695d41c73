"""Large stored programmes, written straight to the tables since entering them is not what is measured."""

from datetime import timedelta

import numpy as np
from django.contrib.auth.models import User
from django.db import connection
from django.utils import timezone

from fracas.models import Failure, Mode, Requirement, System, Unit, changing
from growth.recompute import recompute
from planning.baselining import baseline
from planning.models import Plan, PlannedPhase

DAYS, HOURS = 1_000, 10_000.0  # that each unit has run
BATCH = 2_000


def stored(failures: int, units: int) -> System:
    """Half-way through one test-fix-test phase, on plan, with a mode for each 50 failures."""
    random, start = np.random.default_rng(failures), timezone.now() - timedelta(days=DAYS + 1)
    user, key = User.objects.get_or_create(username="manager")[0], f"s{failures}-{units}"
    if found := System.objects.filter(key=key).first():
        return found
    system, mtbf = System(key=key, name=key, silent_after=3650), units * HOURS / failures
    requirement = Requirement(target_mtbf=mtbf * 1.1)
    system.found(user, requirement)
    plan = Plan(system=system, requirement=requirement, initial_mtbf=mtbf * 0.7, goal_mtbf=mtbf * 1.4)
    plan.rows = [PlannedPhase("Growth", 2 * units * HOURS, strategy="test-fix-test")]
    with changing(system.pk):
        plan.save(by=user)
        baseline(plan, user)
        fleet = Unit._base_manager.bulk_create(
            Unit(system=system, serial=f"U-{n}", entered_at=start) for n in range(units)
        )
        modes = Mode._base_manager.bulk_create(
            Mode(system=system, number=n + 1, name=f"Mode {n}", classification="BD", effectiveness=0.7)
            for n in range(max(2, failures // 50))
        )
        shares = np.sort(random.random(failures) ** (1 / 0.8)).tolist()
        for first in range(0, failures, BATCH):
            Failure._base_manager.bulk_create(
                Failure(
                    system=system,
                    number=number,
                    unit=fleet[random.integers(units)],
                    mode=modes[random.integers(len(modes))],
                    meter=round(share * HOURS, 3),
                    occurred_at=(at := start + timedelta(days=share * DAYS)),
                    known_at=at,
                    description=f"Pressure fell below the limit in run {number}",
                    reported_by=user,
                )
                for number, share in enumerate(shares[first : first + BATCH], start=first + 1)
            )
    if connection.vendor == "postgresql":  # as its autovacuum soon would
        connection.cursor().execute("VACUUM ANALYZE")
    recompute(system.pk)
    return system
