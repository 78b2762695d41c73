import hashlib
import hmac
import json

import pytest
from django.utils import timezone

from fracas.delivery import deliver_due
from fracas.models import Delivery, Member, Notice

from ..rig import edit


@pytest.fixture
def mail(mailbox, settings):
    settings.EMAIL_BACKEND = "django.core.mail.backends.smtp.EmailBackend"
    settings.EMAIL_HOST, settings.EMAIL_PORT, settings.FRACAS_SENDS_MAIL = "127.0.0.1", mailbox.port, True
    return mailbox


@pytest.fixture
def hook(webhook, settings):
    settings.FRACAS_WEBHOOK_URL, settings.FRACAS_WEBHOOK_SECRET = webhook.url, "shared"
    return webhook


def alert(rig):
    rig.radar()
    rig.fail(1200)
    rig.judged()
    deliver_due()


def time_passes():
    Delivery.objects.exclude(due_at=None).update(due_at=timezone.now())
    deliver_due()


def test_an_alert_is_mailed_once_to_those_who_act_on_it(rig, mail):
    edit(rig.system, name="레이더\r\nBcc: outsider@example.org", marking="Confidential")
    alert(rig)
    time_passes()
    assert sorted(each["To"] for each in mail.messages) == ["engineer@example.org", "manager@example.org"]
    message = mail.messages[0]
    assert (message["Bcc"], message["Subject"].strip()[:17]) == (None, "[FRACAS] 레이더 Bcc:")
    assert message.get_content().startswith("Confidential")
    assert "1,513 h with no further failure" in message.get_content()
    assert "http://127.0.0.1:8000/systems/rig/alerts/" in message.get_content()


def test_each_person_chooses_at_once_daily_or_never(rig, mail):
    rig.submit("manager", "/notices/preferences/", mailing="daily", email="boss@example.org")
    rig.submit("crew", "/notices/preferences/", mailing="never")
    for text in ("First", "Second"):
        Notice.post(rig.system, rig.system.people("crew", "engineer", "manager"), text, "/")
    deliver_due()
    assert [each["To"] for each in mail.messages] == ["engineer@example.org"] * 2
    time_passes()
    (digest,) = mail.messages[2:]
    assert (digest["To"], digest["Subject"]) == ("boss@example.org", "[FRACAS] Daily digest of notices: 2")
    assert {"First", "Second"} <= set(digest.get_content().split())


def test_someone_removed_before_the_digest_is_not_told(rig, mail):
    rig.submit("engineer", "/notices/preferences/", mailing="daily")
    Notice.post(rig.system, [rig.engineer], "Secret", "/")
    edit(Member.objects.get(user=rig.engineer), active=False)
    time_passes()
    assert mail.messages == []


def test_a_dead_mail_server_is_visible_and_retried(rig, mail):
    mail.stop()
    alert(rig)
    assert "2 notices could not be delivered" in rig.page("dashboard")
    assert "E-mail to manager · Not delivered" in rig.page("alerts")
    mail.start()
    deliver_due()
    assert mail.messages == []  # not before its time
    rig.client("manager").post(rig.url("retry_deliveries"))
    assert len(mail.messages) == 2
    assert "could not be delivered" not in rig.page("dashboard")


def test_the_webhook_hears_the_alert_open_and_resolve_signed(rig, hook):
    alert(rig)
    rig.read(1575)
    rig.judged()
    deliver_due()
    sent = [json.loads(body) for _headers, body in hook.requests]
    assert [(each["system"], each["event"], each["verdict"]) for each in sent] == [
        ("rig", "opened", "extend"),
        ("rig", "resolved", "extend"),
    ]
    headers, body = hook.requests[0]
    assert headers["X-Fracas-Signature"] == "sha256=" + hmac.new(b"shared", body, hashlib.sha256).hexdigest()


@pytest.mark.parametrize("status", [500, 302])
def test_a_refused_webhook_is_retried_under_the_same_id(rig, hook, status):
    hook.status = status
    alert(rig)
    assert str(status) in Delivery.failing(rig.system).get().error
    hook.status = 200
    time_passes()
    time_passes()
    assert len(hook.requests) == 2
    assert hook.requests[0][1] == hook.requests[1][1]
