"""One kind of record is declared once. Its routes, and their description, follow from that."""

from collections.abc import Callable
from contextlib import nullcontext
from dataclasses import dataclass, field
from functools import partial
from typing import Any

from django.core.exceptions import PermissionDenied
from django.http import Http404
from django.urls import URLPattern, path
from django.utils.translation import gettext as _
from drf_spectacular.utils import OpenApiParameter
from rest_framework import status
from rest_framework.request import Request
from rest_framework.response import Response

from ..access import require
from ..choices import Role
from ..filters import Listing, Rows
from ..models import Conflict, Member, System, VoidableRecord, changing
from ..views.records import KINDS, may_change
from . import filling, listings
from .base import SystemRoute
from .formats import JsonParser
from .schema import IDEMPOTENCY_KEY, described
from .shapes import ReasonedStep, Shape, address_field, body, prose, version

Sent = dict[str, Any]


@dataclass(frozen=True)
class Write:
    """`store` takes the member, the route's record if any, and what was sent. It returns a new record."""

    summary: str
    body: type[Shape]
    store: Callable[[Member, Any, Sent], Any]
    role: Role | None = None  # None for whoever may change the record
    creates: bool = False
    revises: bool = True  # whether the figures can depend on it
    parser: Any = JsonParser

    @property
    def needs(self) -> str:
        return f"Needs the role {self.role}." if self.role else "Needs a role that may change the record."


@dataclass
class Resource:
    name: str  # as in its address
    shape: Any
    listing: type[Listing] | None
    prepare: Callable[[Rows], Rows] = lambda rows: rows  # fetches what the shape reads, in few queries
    create: Write | None = None
    edit: Write | None = None
    steps: dict[str, Write] = field(default_factory=dict)
    about: str = ""

    def __post_init__(self) -> None:
        self.model: Any = self.shape.Meta.model
        self.label = str(self.model._meta.verbose_name)
        if issubclass(self.model, VoidableRecord):
            for name, voided in (("void", True), ("restore", False)):
                summary = f"{name.title()} the {self.label}"
                self.steps[name] = Write(summary, ReasonedStep, partial(_set_voided, voided))

    @property
    def address(self) -> str:
        return f"<int:{address_field(self.model)}>"

    def rows(self, system: System) -> Rows:
        return self.prepare(getattr(system, f"{self.model._meta.model_name}_set").all())

    def listed(self, request: Request, system: System) -> Any:
        rows = self.rows(system)
        return listings.filtered(self.listing, request, system, rows) if self.listing else rows

    def find(self, system: System, address: Any) -> Any:
        text = str(address)
        plausible = text.isascii() and text.isdecimal() and len(text) < 19
        found = plausible and self.rows(system).filter(**{address_field(self.model): int(text)}).first()
        if not found:
            said = {"kind": self.model._meta.verbose_name, "number": text[:20]}
            raise Http404(_("This system has no %(kind)s %(number)s.") % said)
        return found

    def urls(self) -> list[URLPattern]:
        every, one = f"systems/<slug:key>/{self.name}/", f"systems/<slug:key>/{self.name}/{self.address}/"
        return [
            path(every, self.route(get=self._list(), post=self.create), name=self.name),
            path(one, self.route(get=self._read(), patch=self.edit), name=f"{self.name}-detail"),
            *(
                path(f"{one}{name}/", self.route(name, post=write), name=f"{self.name}-{name}")
                for name, write in self.steps.items()
            ),
        ]

    def route(self, step: str = "", *, get: Any = None, **writes: Write | None) -> Any:
        members: dict[str, Any] = {"write_role": Role.VIEWER} | ({"get": get} if get else {})
        for method, write in writes.items():
            if write:
                name = step or ("create" if method == "post" else "edit")
                members[method] = self._write(name, write, repeatable=method == "post")
                members |= {"write_role": write.role or Role.VIEWER, "parser_classes": [write.parser]}
        view: Any = type("RecordRoute", (SystemRoute,), members)
        return view.as_view()

    def _list(self) -> Any:
        asked: list[OpenApiParameter] = listings.parameters(self.listing) if self.listing else []
        summary, answer = f"List {self.model._meta.verbose_name_plural}", self.shape(many=True)

        def get(route: SystemRoute, request: Request, key: str) -> Response:
            return route.page(self.listed(request, route.member.system), self.shape)

        return described(self.name, "list", summary, answer, parameters=asked, description=self.about)(get)

    def _read(self) -> Any:
        def get(route: SystemRoute, request: Request, key: str, **address: Any) -> Response:
            return route.answer(self.find(route.member.system, *address.values()), self.shape)

        return described(self.name, "read", f"Read one {self.label}", self.shape)(get)

    def _write(self, name: str, write: Write, *, repeatable: bool) -> Any:
        code = status.HTTP_201_CREATED if write.creates else status.HTTP_200_OK

        def handle(route: SystemRoute, request: Request, key: str, **address: Any) -> Response:
            member = route.member

            def permitted() -> Any:
                record = self.find(member.system, *address.values()) if address else None
                if record and not write.role and not may_change(member, record):
                    require(member, KINDS[self.model._meta.model_name].role)
                    raise PermissionDenied
                return record

            def store() -> int:
                # Read under the lock, so that no rule is judged, and no "now" taken, on an older record.
                with changing(member.system_id) if write.revises else nullcontext():
                    record, sent = permitted(), route.sent(write.body)
                    check_version(record, sent)
                    return int((write.store(member, record, sent) or record).pk)

            permitted()
            _received = request.data  # before the lock is taken
            pk = route.once(member, store) if repeatable else store()
            return route.answer(self.rows(member.system).get(pk=pk), self.shape, code)

        return described(
            self.name,
            name,
            write.summary,
            self.shape,
            code=code,
            request=write.body,
            description=write.needs,
            parameters=[IDEMPOTENCY_KEY] if repeatable else [],
        )(handle)


def check_version(record: Any, sent: Sent) -> None:
    if "version" in sent and sent.pop("version") != record.version:
        raise Conflict(record)


def adding(shape: Any, *, without: tuple[str, ...] = (), **options: Any) -> Write:
    """Adds a record through the form of its kind, for the role of its kind."""
    model = shape.Meta.model
    kind: Any = KINDS[model._meta.model_name]
    names = [name for name in kind.form.base_fields if name not in without]
    return Write(
        f"Add one {model._meta.verbose_name}",
        body(f"New{model.__name__}", shape, names, **options),
        lambda member, _none, sent: filling.store(kind.form, member, model(system=member.system), sent),
        kind.role,
        creates=True,
    )


def editing(shape: Any, *, without: tuple[str, ...] = ()) -> Write:
    """Changes the fields that are sent, through the form of the record's kind."""
    model = shape.Meta.model
    form: Any = KINDS[model._meta.model_name].form
    names = [name for name in form.base_fields if name not in without]
    reason = prose(required=form.needs_reason)
    return Write(
        f"Edit the {model._meta.verbose_name}",
        body(f"Edit{model.__name__}", shape, names, optional=names, version=version(), reason=reason),
        partial(filling.store, form),
    )


def _set_voided(voided: bool, member: Member, record: VoidableRecord, sent: Sent) -> None:
    record.set_voided(voided, sent["reason"], member.user)
