"""The demo's accounts, and the steps that all its systems take."""

from datetime import datetime, timedelta
from typing import Any, TypeVar

from django.contrib.auth.models import User
from django.utils import timezone

from fracas.choices import Role
from fracas.models import Member, Record, Requirement, System
from planning.baselining import baseline
from planning.models import Plan, PlannedPhase

Stored = TypeVar("Stored", bound=Record)


class Cast:
    def __init__(self) -> None:
        self.admin, self.manager, self.engineer, self.crew, self.viewer = (
            User.objects.get(username=name) for name in ("admin", "manager", "engineer", "crew", "viewer")
        )
        self.now = timezone.now().replace(second=0, microsecond=0)

    def ago(self, days: float) -> datetime:
        return self.now - timedelta(days=days)

    def found(self, system: System, requirement: Requirement) -> System:
        self.system = system
        system.found(self.manager, requirement)
        roles = {
            self.admin: Role.MANAGER,
            self.engineer: Role.ENGINEER,
            self.crew: Role.CREW,
            self.viewer: Role.VIEWER,
        }
        for user, role in roles.items():
            self.add(Member, self.manager, user=user, role=role)
        return system

    def add(self, model: type[Stored], by: User, **values: Any) -> Stored:
        record = model(system=self.system, **values)
        record.save(by=by)
        return record

    def plan(self, requirement: Requirement, rows: list[PlannedPhase], **values: Any) -> None:
        plan = Plan(system=self.system, requirement=requirement, **values)
        plan.rows = rows
        plan.save(by=self.engineer)
        baseline(plan, self.manager, "Agreed before the test.")
