"""The API's routes. The roles for PATCH, which this table cannot say, are in tests/api/test_roles.py."""

from planning.models import Alert

from ...rig import OneShotRig, edit

KINDS = {  # the record, and who may add one and change any
    "members": ("member", "manager", None),
    "requirements": ("requirement", "manager", "manager"),
    "subsystems": ("subsystem", "engineer", "engineer"),
    "units": ("unit", "engineer", "engineer"),
    "phases": ("phase", "manager", "manager"),
    "readings": ("reading", "crew", "engineer"),
    "failures": ("failure", "crew", "engineer"),
    "trials": ("trial", "crew", "engineer"),
    "reliability-values": ("observation", "engineer", "engineer"),
    "attachments": ("attachment", "crew", "engineer"),
    "modes": ("mode", "engineer", "engineer"),
    "actions": ("correctiveaction", "engineer", "engineer"),
    "installations": ("installation", None, "engineer"),
    "plans": ("plan", "engineer", "engineer"),
    "alerts": ("alert", None, None),
    "assessments": ("assessment", None, None),
    "decisions": ("decision", "manager", None),
}
STEPS = {
    "phases": {"end": "manager"},
    "failures": {"score": "engineer", "assign": "engineer"},
    "modes": {"merge": "engineer", "split": "engineer"},
    "actions": {
        **dict.fromkeys(("install", "verify", "close", "reopen"), "engineer"),
        **dict.fromkeys(("approve", "close-without-fix"), "manager"),
    },
    "plans": {"baseline": "manager"},
    "alerts": {"acknowledge": "engineer"},
}


def routes(rig, records):
    shots = OneShotRig("api-shots")
    records = records | {
        "trial": edit(shots.fire("S")[0], reported_by=shots.engineer),
        "alert": Alert.objects.get(system=rig.system),
        "assessment": rig.requirement.assessment_set.first(),
    }
    found = {}
    for name, (kind, adds, voids) in KINDS.items():
        url, record = (shots if kind == "trial" else rig).url, records[kind]
        address = getattr(record, "number", record.pk)
        found |= {url(f"api:{name}"): "viewer", url(f"api:{name}-detail", address): "viewer"}
        found |= {"*" + url(f"api:{name}"): adds} if adds else {}
        steps = STEPS.get(name, {}) | ({"void": voids, "restore": voids} if voids else {})
        found |= {"*" + url(f"api:{name}-{step}", address): role for step, role in steps.items()}
    url = rig.url
    del found["*" + url("api:attachments")]  # it takes no JSON; see test_roles.py
    read = ("systems-detail", "status", "risk-limits", "system-history", "system-comments")
    return found | {
        **{url(f"api:{name}"): "viewer" for name in read},
        url("api:risk-limits-detail", "fef"): "viewer",
        url("api:attachments-content", records["attachment"].pk): "viewer",
        url("api:record-history", "failures", 9): "viewer",
        url("api:record-comments", "failures", 9): "viewer",
        "*" + url("api:record-comments", "failures", 9): "crew",
        "*" + url("api:system-comments"): "crew",
        "*" + url("api:counts"): "crew",
        "*" + url("api:proposals"): "manager",
    }
