from django.contrib.auth.models import Permission

from ...rig import ROLES


def routes(rig, records):
    for role in (*ROLES, "outsider"):
        getattr(rig, role).user_permissions.add(Permission.objects.get(codename="add_user"))
    return {rig.url("new_account"): "manager"}
