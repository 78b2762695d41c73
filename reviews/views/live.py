"""Pages that follow the record without a reload: they fetch themselves when its stamp changes."""

import hashlib
from collections.abc import Sequence
from functools import wraps
from typing import Any

from django.db.models import Max
from django.http import FileResponse, HttpRequest, HttpResponse, HttpResponseBase
from django.urls import reverse
from django.views.decorators.cache import cache_control, never_cache

from fracas.access import SystemRequest, UserRequest, View, memberships, system_view
from fracas.models import Revision, snapshot
from growth.models import Standing
from planning.models import AlertEvent

from ..charts.script import chart_script


def stamp(system_ids: Sequence[int]) -> str:
    fields = (
        "system",
        "number",
        *(f"system__standing__{name}" for name in ("computed_at", "failed_revision")),
    )
    revisions = list(Revision.objects.filter(system__in=system_ids).order_by("system").values_list(*fields))
    alerts = AlertEvent.objects.filter(alert__system__in=system_ids).aggregate(Max("pk"))
    return hashlib.sha256(repr((revisions, alerts)).encode()).hexdigest()[:16]


def live_view(view: View) -> View:
    """A system's page of stored figures. All of it is read at one instant, so no change slips between."""

    @wraps(view)
    def read(request: SystemRequest, **arguments: Any) -> HttpResponseBase:
        with snapshot():
            standing = Standing.of(request.system)
            live = {
                "pulse": reverse("pulse", args=[request.system.key]),
                "stamp": stamp([request.system.pk]),
                "current": standing.current,
                "standing": standing,
            }
            return view(request, live, **arguments)

    return system_view()(read)


@never_cache
@system_view()
def pulse(request: SystemRequest) -> HttpResponse:
    return HttpResponse(stamp([request.system.pk]), content_type="text/plain")


@never_cache
def portfolio_pulse(request: UserRequest) -> HttpResponse:
    return HttpResponse(
        stamp([each.system_id for each in memberships(request.user)]), content_type="text/plain"
    )


@cache_control(private=True, max_age=86_400)
def script(request: HttpRequest) -> FileResponse:
    return FileResponse(chart_script().open("rb"), content_type="text/javascript")
