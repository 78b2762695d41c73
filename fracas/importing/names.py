"""The units, subsystems and modes that a sheet names: stored ones where they exist, and otherwise new."""

import re
from typing import Any

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from ..choices import ModeClass
from ..models import Mode, Subsystem, System, Unit
from ..reading import limits
from ..reading.errors import listed, shown
from ..reading.serials import same_units
from ..reading.words import folded
from .plan import Addition, Plan, Ref

_DEEPEST = 10  # levels of subsystems


def serials_of(system: System) -> set[str]:
    """The names that rows may give its units: the present ones, and those under which they came in."""
    units = system.unit_set.filter(voided=False)
    first = Unit.history.filter(id__in=units.values("pk"), version=1, import_key__isnull=False)
    names = [*first.values_list("serial", flat=True), *units.values_list("serial", flat=True)]
    return set({folded(name): name for name in names}.values())


class Units:
    def __init__(self, plan: Plan) -> None:
        self.plan = plan
        self.stored = list(plan.system.unit_set.filter(voided=False))
        self.known = {folded(unit.serial): Ref.to(unit, unit.serial) for unit in self.stored}
        self.named: dict[str, Ref] = {}
        # A log that is sent again still has the name under which a unit came in.
        by_pk = {ref.pk: ref for ref in self.known.values()}
        first = Unit.history.filter(system=plan.system, version=1, import_key__isnull=False)
        self.renamed = {
            folded(name): by_pk[pk] for pk, name in first.values_list("id", "serial") if pk in by_pk
        }

    def get(self, name: str, row: int) -> Ref:
        if name not in self.named:
            self.named[name] = self._find(name or self._default(), row)
        return self.named[name]

    def _find(self, name: str, row: int) -> Ref:
        key = folded(name)
        if key not in self.known and key in self.renamed:
            self.known[key] = self.renamed[key]
            template = gettext_noop("%(old)s has been renamed, so its rows go to %(new)s.")
            self.plan.findings.note(template, old=shown(name), new=self.known[key].name)
        if key not in self.known:
            self.plan.check_value(row, "unit", Unit._meta.get_field("serial"), name)
            self.known[key] = Ref(name, {"serial": name, "import_row": row or None})
        if stored := self.known[key].stored:
            self.plan.used[stored] = None
        return self.known[key]

    def _default(self) -> str:
        plan, serials = self.plan, [unit.serial for unit in self.stored]
        if name := plan.choices.serial:
            with plan.findings.collecting():
                same = same_units([name], serials_of(plan.system), plan.choices, plan.findings.notes)
                name = same.get(folded(name), name)
            return name
        if len(serials) > 1:
            template = gettext_noop(
                "Some rows have no unit of their own, and the system has several: %(units)s."
            )
            plan.ask("serial", serials, template, units=listed(serials))
        return serials[0] if serials else _("Configuration 1") if plan.system.one_shot else _("Unit 1")

    def new(self) -> list[Ref]:
        return [ref for ref in self.known.values() if not ref.stored]

    def add(self) -> None:
        if len(new := self.new()) > limits.MOST_UNITS:
            template = gettext_noop("The log has more than the limit of %(limit)s units.")
            self.plan.findings.problem(template, limit=f"{limits.MOST_UNITS:,}")
        self.plan.add(Addition(Unit, new))


class Subsystems:
    """A name is a path such as Engine › Fuel, or just its end where that is enough to tell."""

    def __init__(self, plan: Plan) -> None:
        self.plan = plan
        self.paths: dict[Ref, tuple[str, ...]] = {}
        self.named: dict[str, Ref | None] = {"": None}
        stored = plan.system.subsystem_set.in_bulk()
        for each in (each for each in stored.values() if not each.voided):
            path, above = [folded(each.name)], each.parent_id
            while above:
                path.insert(0, folded(stored[above].name))
                above = stored[above].parent_id
            self.paths[Ref.to(each, each.name)] = tuple(path)
        self.whole = {path: ref for ref, path in self.paths.items()}
        self.stored = dict(self.paths)

    def get(self, row: int) -> Ref | None:
        name = self.plan.sheet.get("subsystem", row)
        if name not in self.named:
            parts = [part.strip() for part in name.split("›", _DEEPEST - 1) if part.strip()]
            self.named[name] = self._find(parts, row) if parts else None
        return self.named[name]

    def _find(self, parts: list[str], row: int) -> Ref:
        path = tuple(map(folded, parts))
        ending = (ref for ref, own in self.stored.items() if own[-len(path) :] == path)
        found = [self.whole[path]] if path in self.whole else list(ending)
        if len(found) > 1:
            self.plan.refuse(
                row, "subsystem", _("Several subsystems have that name. Write it as Parent › Name.")
            )
        if found:
            self.plan.used.update({found[0].stored: None} if found[0].stored else {})
            return found[0]
        self.plan.check_value(row, "subsystem", Subsystem._meta.get_field("name"), parts[-1])
        parent = self._find(parts[:-1], row) if parts[:-1] else None
        whole = (*self.paths[parent], path[-1]) if parent else path
        if whole not in self.whole:
            ref = self.whole[whole] = Ref(
                parts[-1], {"name": parts[-1], "parent_id": parent, "import_row": row}
            )
            self.paths[ref] = whole
        return self.whole[whole]

    def add(self) -> None:
        new = [ref for ref in self.paths if not ref.stored]
        for depth in sorted({len(self.paths[ref]) for ref in new}):
            self.plan.add(Addition(Subsystem, [ref for ref in new if len(self.paths[ref]) == depth]))


class Modes:
    """Only a sheet of modes changes a stored mode. In a log, what the engineers have decided since stands."""

    def __init__(self, plan: Plan, subsystems: Subsystems) -> None:
        self.plan, self.subsystems = plan, subsystems
        self.own_sheet = plan.sheet.kind == "modes"
        self.field = "name" if self.own_sheet else "mode"
        stored = plan.system.mode_set.in_bulk()
        self.known = {
            folded(mode.name): Ref.to(mode, mode.name) for mode in stored.values() if not mode.voided
        }
        for mode in stored.values():
            heir = mode
            while heir.merged_into_id:
                heir = stored[heir.merged_into_id]
            if not heir.voided:
                self.known.setdefault(folded(mode.name), self.known[folded(heir.name)])
        self.said: dict[Ref, dict[str, tuple[Any, int]]] = {}  # each value, and the row that first gave it
        self.named: dict[tuple[str, str], Ref] = {}
        plan.check_field("root_cause", Mode)
        plan.check_field("effectiveness", Mode)

    def get(self, row: int) -> Ref | None:
        sheet = self.plan.sheet
        name, kind = sheet.get(self.field, row), sheet.get("classification", row)
        if not name:
            if kind in (ModeClass.BC, ModeClass.BD) and not self.own_sheet:
                self.plan.refuse(row, "mode", _("A failure of class %(kind)s needs a mode.") % {"kind": kind})
            return None
        if not kind and self.own_sheet and "classification" not in sheet.values:
            kind = ModeClass.BD.value if sheet.get("effectiveness", row) != "" and name.isdecimal() else ""
        if (name, kind) not in self.named:
            self.named[name, kind] = self._find(name, kind, row)
        ref = self.named[name, kind]
        said = self.said.setdefault(ref, {})
        for each in ("classification", "effectiveness"):
            value = kind if each == "classification" else sheet.get(each, row)
            if value != "" and said.setdefault(each, (value, row))[0] != value:
                message = _("Row %(other)d gives this mode %(value)s.")
                self.plan.refuse(row, each, message % {"other": said[each][1], "value": said[each][0]})
        if cause := sheet.get("root_cause", row):
            said.setdefault("root_cause", (cause, row))
        if self.own_sheet and (subsystem := self.subsystems.get(row)):
            said.setdefault("subsystem_id", (subsystem, row))
        return ref

    def _find(self, name: str, kind: str, row: int) -> Ref:
        if folded(name) not in self.known:
            name = re.sub(r"^M-\d+ +(?=\S)", "", name)  # as lists write it
        if name.isdecimal() and folded(name) not in self.known:
            name = self._numbered(name, kind, row)
        if folded(name) not in self.known:
            self.plan.check_value(row, self.field, Mode._meta.get_field("name"), name)
            self.known[folded(name)] = Ref(name, {"name": name, "import_row": row})
        ref = self.known[folded(name)]
        self.plan.used.update({ref.stored: None} if ref.stored else {})
        return ref

    def _numbered(self, number: str, kind: str, row: int) -> str:
        """ReliaSoft numbers each class's modes from 1, so mode 1 of class BD is named BD1."""
        sheet = self.plan.sheet
        kinds = ModeClass.values if sheet.kind == "actions" else [kind]  # an action's row has no class
        refs = (self.known.get(folded(each + number)) for each in kinds)
        stored = [ref.name for ref in dict.fromkeys(refs) if ref and ref.stored]
        if len(stored) > 1:
            message = _("This may be any of %(modes)s. Write the mode's whole name.")
            self.plan.refuse(row, self.field, message % {"modes": listed(stored)})
        if stored:
            return stored[0]
        return number if folded(sheet.column("name")) == "name" else kind + number  # as the export heads it

    def add(self) -> None:
        new, kept = [], []
        for ref, said in self.said.items():
            values = {name: value for name, (value, _row) in said.items()}
            if ref.stored and not self.own_sheet:
                judged = ("classification", "effectiveness")
                if any(values[each] != getattr(ref.stored, each) for each in judged if each in values):
                    kept.append(ref.name)
                continue
            self._complete(ref, values, said.get("effectiveness", (None, 0))[1])
            if ref.stored:
                self.plan.edit(ref.stored, **values)
                self.plan.repeated += ref.stored not in self.plan.edits
            else:
                ref.values |= values
                new.append(ref)
        if kept:
            template = gettext_noop(
                "These modes keep the class and fix effectiveness on record, not the file's: %(modes)s."
            )
            self.plan.findings.note(template, modes=listed(kept))
        self.subsystems.add()
        self.plan.add(Addition(Mode, new))

    def _complete(self, ref: Ref, values: dict[str, Any], row: int) -> None:
        stored = ref.stored or Mode()
        if "classification" not in values and stored.classification == ModeClass.A:
            prefix = None if ref.stored else re.fullmatch(r"(BC|BD) ?\d+", ref.name)
            values["classification"] = prefix[1] if prefix else "BD" if values.get("effectiveness") else "A"
        kind = values.setdefault("classification", stored.classification)
        if kind == ModeClass.A:
            values["effectiveness"] = values.get("effectiveness") or None
        elif values.setdefault("effectiveness", stored.effectiveness) is None and kind == ModeClass.BD:
            values["effectiveness"] = self.plan.choices.effectiveness
            if self.plan.sheet.column("effectiveness") and "effectiveness" not in self.plan.sheet.values:
                return None  # that column has its problems listed already
            if values["effectiveness"] is None:
                template = gettext_noop(
                    "A BD mode needs a fix effectiveness, and the file gives none for %(mode)s. "
                    "About 0.7 is usual, and each mode's can be changed later."
                )
                return self.plan.ask("effectiveness", (), template, mode=shown(ref.name))
        try:
            Mode(classification=kind, effectiveness=values["effectiveness"]).check_class()
        except ValidationError as error:
            self.plan.refuse(row, "effectiveness", error)
        return None
