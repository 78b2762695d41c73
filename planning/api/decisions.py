"""Proposals, and the decisions that accept them."""

import hashlib

import django_filters as filters
from django.core.exceptions import ValidationError
from django.urls import path
from django.utils.translation import gettext as _
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from fracas.api import filling
from fracas.api.base import Stale, SystemRoute
from fracas.api.listings import in_order, linked
from fracas.api.resource import Resource, Sent, Write
from fracas.api.schema import described
from fracas.api.shapes import KEPT, ChosenRequirement, Link, Number, RecordShape, Shape, Username, prose
from fracas.choices import Design
from fracas.filters import Listing
from fracas.models import Member, Requirement
from fracas.views.records import KINDS

from ..choices import Course
from ..deciding import Choices, Proposal
from ..designs import DesignForm
from ..forms import MOST_NUMBERS, ProposalForm
from ..models import Alert, Decision, Plan
from ..proposals import as_seen, proposed

# The terms that each course takes. Any other would be ignored, and so is refused.
TERMS = {
    Course.EXTEND: {"end"},
    Course.ADD_UNITS: {"end", "units"},
    Course.DEMONSTRATE: {"allowed", "confidence"},
    Course.REDESIGN: {"change"},
}
NEEDED = {"end", "units", "allowed", "change"}


class DecisionSerializer(RecordShape):
    requirement = Link(Requirement)
    alert = Link(Alert, optional=True)
    draft = Link(Plan, optional=True)
    decided_by = Username()

    class Meta:
        model = Decision
        fields = [
            "id", "requirement", "alert", "course", "situation", "terms", "accepted_end", "chance", "draft",
            "reason", "decided_by", *KEPT,
        ]  # fmt: skip


class DecisionListing(Listing):
    requirement = linked(Requirement)
    course = filters.ChoiceFilter(label="Course", choices=Course.choices)
    searched = ("reason", "terms")
    sorts = in_order("-pk")


class Alternative(Shape):
    requirement = ChosenRequirement()
    course = serializers.ChoiceField(Course.choices)
    end = Number(required=False, help_text="To extend or add units: the new end, in test time.")
    units = serializers.IntegerField(required=False, help_text="Units to add, or those that a design runs.")
    change = serializers.ChoiceField(["fef", "ms", "cap"], required=False, help_text="To redesign.")
    allowed = serializers.IntegerField(required=False, help_text="To demonstrate: the failures allowed.")
    confidence = Number(required=False, help_text="To demonstrate. The requirement's if left out.")
    design = serializers.ChoiceField(
        Design.choices, required=False, help_text="To demonstrate by a test design of your choice."
    )
    shape = Number(required=False, help_text="For the repairable and Weibull designs.")
    age = Number(required=False, help_text="For the repairable design.")
    acceleration = Number(required=False, help_text="For the non-parametric design.")
    expert = serializers.ListField(
        child=Number(), required=False, max_length=3, help_text="Lowest, likeliest and highest reliability."
    )
    subsystems = serializers.ListField(
        child=Number(),
        required=False,
        max_length=MOST_NUMBERS,
        help_text="Or units tested and failures, for each subsystem in turn.",
    )


class NewDecision(Alternative):
    seen = serializers.CharField(max_length=64, help_text="From the proposal. 409 if it no longer holds.")
    reason = prose(required=True)


class ProposalSerializer(Shape):
    course = serializers.ChoiceField(Course.choices)
    situation = serializers.CharField()
    terms = serializers.CharField(help_text="What accepting it would do.")
    end = Number(allow_null=True)
    chance = Number(allow_null=True)
    seen = serializers.CharField(help_text="Send it with the decision.")


def _propose(sent: Sent) -> tuple[Choices, Proposal, str]:
    requirement, course = sent.pop("requirement"), sent.pop("course")
    typed = {
        name: " ".join(map(str, each)) if isinstance(each, list) else each for name, each in sent.items()
    }
    if course == Course.DEMONSTRATE and "design" in typed:
        filling.fill(DesignForm({}, requirement=requirement), typed)
    else:
        taken = TERMS.get(course, set())
        wrong = dict.fromkeys(sorted(typed.keys() - taken), _("This does not apply to this course."))
        wrong |= dict.fromkeys(sorted(taken & NEEDED - typed.keys()), _("This field is required."))
        if wrong:
            raise ValidationError(wrong)
        filling.fill(ProposalForm({}), {"course": course, **typed})
    choices = Choices(requirement)
    proposal = proposed({"course": course, **typed}, choices)
    seen = f"{requirement.pk} {proposal.course} {as_seen(choices, proposal)}"
    return choices, proposal, hashlib.sha256(seen.encode()).hexdigest()[:32]


def _decide(member: Member, _none: None, sent: Sent) -> Decision:
    seen, reason = sent.pop("seen"), sent.pop("reason")
    choices, proposal, now = _propose(sent)
    if seen != now:
        raise Stale(_("The record changed while you were deciding. Read the terms again."))
    return choices.accept(proposal, member.user, reason)


class Proposals(SystemRoute):
    write_role = KINDS["decision"].role

    @described(
        "decisions",
        "propose",
        "Work out an alternative's terms and chance",
        ProposalSerializer,
        request=Alternative,
        description=f"Stores nothing. Needs the role {write_role}.",
    )
    def post(self, request: Request, key: str) -> Response:
        choices, proposal, seen = _propose(self.sent(Alternative))
        return self.answer(vars(proposal) | {"situation": choices.sentence, "seen": seen}, ProposalSerializer)


RESOURCES = [
    Resource(
        "decisions",
        DecisionSerializer,
        DecisionListing,
        lambda rows: rows.prefetch_related("draft", "decided_by"),
        Write("Accept a proposal", NewDecision, _decide, Proposals.write_role, creates=True),
        about="Newest first. A decision never changes; a later one supersedes it.",
    ),
]
urlpatterns = [path("systems/<slug:key>/proposals/", Proposals.as_view(), name="proposals")]
