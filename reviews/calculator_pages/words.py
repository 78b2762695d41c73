"""The words that calculators take and give, as people read them."""

from django.utils.translation import gettext as _

from growth.methods.errors import gettext_noop

from ..calculators.declaration import Topic

TOPICS: dict[Topic, str] = {
    "tracking": gettext_noop("Tracking"),
    "projection": gettext_noop("Projection"),
    "several_systems": gettext_noop("Several systems"),
    "one_shot": gettext_noop("One-shot systems"),
    "planning": gettext_noop("Planning"),
    "test_design": gettext_noop("Test design"),
}
PURPOSES: dict[Topic, str] = {
    "tracking": gettext_noop("What has the test shown so far?"),
    "projection": gettext_noop("What will the fixes bring?"),
    "several_systems": gettext_noop("Where each system has its own clock."),
    "one_shot": gettext_noop("Where each trial is a success or a failure."),
    "planning": gettext_noop("How much growth can be expected, and by when?"),
    "test_design": gettext_noop("How much testing shows a requirement?"),
}

# Any other code reads well enough with spaces for its underscores.
_CODES = {
    "mle": gettext_noop("Maximum likelihood"),
    "crow_amsaa": gettext_noop("Crow-AMSAA"),
    "crow_extended": gettext_noop("Crow Extended"),
    "fisher": gettext_noop("Fisher matrix"),
    "point": gettext_noop("Point estimate"),
}


def worded(code: str) -> str:
    text = _(_CODES.get(code, code)).replace("_", " ")
    return text[:1].upper() + text[1:]
