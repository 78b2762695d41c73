"""Run inside an installation: a small system for each test, one failure away from an alert."""

import json

from django.contrib.auth.models import User
from django.test import Client

from fracas.models import ApiToken

from ..rig import Rig

SYSTEMS = 8


def seed():
    rigs = [Rig(f"rig-{number}") for number in range(SYSTEMS)]
    for rig in rigs:
        rig.radar()
    operator = Client()
    operator.force_login(User.objects.get(username="admin"))
    found = {"token": ApiToken.issue(rigs[0].crew), "session": operator.session.session_key}
    print(json.dumps({**found, "keys": [rig.system.key for rig in rigs]}))
