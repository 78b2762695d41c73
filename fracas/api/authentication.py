"""`Authorization: Bearer TOKEN`."""

from django.contrib.auth.models import User
from django.utils.translation import gettext as _
from rest_framework.authentication import TokenAuthentication
from rest_framework.exceptions import AuthenticationFailed

from ..models import ApiToken


class BearerAuthentication(TokenAuthentication):
    keyword = "Bearer"

    def authenticate_credentials(self, key: str) -> tuple[User, str]:
        user = ApiToken.holder(key)
        if user is None:
            raise AuthenticationFailed(_("The token is unknown or revoked, or its account is disabled."))
        return user, key
