"""What every page knows."""

from typing import Any

from django.http import HttpRequest

from .models import Notice


def page(request: HttpRequest) -> dict[str, Any]:
    context = {"system": getattr(request, "system", None), "member": getattr(request, "member", None)}
    user: Any = getattr(request, "user", None)
    if user and user.is_authenticated:
        context["unread"] = Notice.visible_to(user).filter(read_at=None).count
    return context
