"""The two shapes that most pages have: a form, and a list."""

from collections.abc import Callable
from typing import Any

from django.contrib import messages
from django.core.paginator import Page, Paginator
from django.http import FileResponse, HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils.http import url_has_allowed_host_and_scheme
from django.utils.translation import gettext as _

from ..access import SystemRequest
from ..exporting import FORMATS, download
from ..exporting.lists import listed_sheet
from ..filters import Listing
from ..forms.base import Checked

PAGE_SIZE = 50
REFUSED = 422  # the form is shown again, with its messages


def posted(request: HttpRequest) -> tuple[Any, ...]:
    """A form's data and files, or nothing where the form is only being shown."""
    return (request.POST, request.FILES) if request.method == "POST" else ()


def way_back(request: HttpRequest, default: str) -> str:
    asked = request.GET.get("next", "")
    return asked if asked.startswith("/") and url_has_allowed_host_and_scheme(asked, None) else default


def form_page(
    request: HttpRequest,
    form: Checked,
    store: Callable[[], object],
    then: Callable[[], str],
    *,
    title: str,
    cancel: str,
    template: str = "fracas/form.html",
    **context: Any,
) -> HttpResponse:
    if form.attempt(store):
        messages.success(request, _("Saved."))
        return redirect(request.get_full_path() if "another" in request.POST else way_back(request, then()))
    context |= {"form": form, "title": title, "cancel": way_back(request, cancel)}
    return render(request, template, context, status=REFUSED if form.is_bound else 200)


def page_of(request: HttpRequest, rows: Any) -> "Page[Any]":
    return Paginator(rows, PAGE_SIZE).get_page(request.GET.get("page"))


def listed(request: HttpRequest, listing: Listing) -> dict[str, Any]:
    """A list's context. A filter that cannot be read lists nothing, rather than more than was asked for."""
    filtered = any(value for name, value in request.GET.items() if name not in ("page", "q", "export"))
    page = page_of(request, listing.qs if listing.is_valid() else listing.queryset.none().order_by("pk"))
    return {"filter": listing.form, "filtered": filtered, "page": page}


def exported(request: SystemRequest, listing: Listing, name: str) -> FileResponse | None:
    """The whole list as a file, if the address asks for one. A bad filter gets the page, which explains."""
    file_format = request.GET.get("export", "")
    if file_format not in FORMATS or not listing.is_valid():
        return None
    return download(listed_sheet(request.system, listing.qs), f"{request.system.key}-{name}", file_format)
