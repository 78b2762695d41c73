"""Authors cross by name only. Each becomes a stand-in: a disabled account that no one can sign in to."""

import re
from itertools import count

from django.contrib.auth.models import User

from .tables import Row

COLUMNS = ["id", "username", "first_name", "last_name"]

# No real username has a space or brackets, so a stand-in never takes one, nor passes for one.
_MARK = re.compile(r" \([-\w]+ archive(?: \d+)?\)$")
_LONGEST = 150


def packed(numbers: dict[int, int]) -> list[list[object]]:
    users = User.objects.only(*COLUMNS).in_bulk(numbers)
    return [
        [number, _MARK.sub("", users[pk].username), users[pk].first_name, users[pk].last_name]
        for pk, number in numbers.items()
    ]


def store_stand_ins(people: list[Row], key: str) -> None:
    taken = set(User.objects.filter(username__contains=f" ({key} archive").values_list("username", flat=True))
    users = []
    for person in people:
        marks = (f" ({key} archive{f' {n}' if n > 1 else ''})" for n in count(1))
        names = (person["username"][: _LONGEST - len(mark)] + mark for mark in marks)
        user = User(
            **person | {"username": next(name for name in names if name not in taken)}, is_active=False
        )
        user.set_unusable_password()
        taken.add(user.username)
        users.append(user)
    User.objects.bulk_create(users, 500)
