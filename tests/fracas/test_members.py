import pytest
from django.contrib.auth.models import Permission, User

from ..rig import words

KIM = {"username": "kim", "role": "engineer", "password1": "nine-lives-left", "password2": "nine-lives-left"}


@pytest.fixture
def administrator(rig):
    rig.manager.user_permissions.add(Permission.objects.get(codename="add_user"))
    return rig.client("manager")


def test_an_administrator_makes_the_account_and_the_member_at_once(rig, administrator):
    assert rig.url("new_account") in administrator.get(rig.url("add", "member")).text
    assert administrator.post(rig.url("new_account"), KIM | {"is_staff": "on"}).url == rig.url("setup")
    member = rig.system.member_set.get(user__username="kim")
    assert (member.role, member.user.is_staff) == ("engineer", False)
    assert member.user.check_password("nine-lives-left")
    assert member.history.get().history_user == rig.manager


def test_a_manager_who_is_no_administrator_makes_no_account(rig):
    manager = rig.client("manager")
    assert "ask an administrator" in words(manager.get(rig.url("add", "member")))
    assert manager.post(rig.url("new_account"), KIM).status_code == 403
    assert not User.objects.filter(username="kim").exists()


@pytest.mark.parametrize(
    ("wrong", "message"),
    [({"username": "Outsider"}, "already exists"), ({"password1": "123", "password2": "123"}, "too short")],
)
def test_a_taken_name_or_a_weak_password_makes_nothing(rig, administrator, wrong, message):
    before = list(User.objects.values("username", "password")), rig.system.member_set.count()
    assert message in words(administrator.post(rig.url("new_account"), KIM | wrong))
    assert (list(User.objects.values("username", "password")), rig.system.member_set.count()) == before
