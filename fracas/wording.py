"""Phrases that messages and pages share."""

from datetime import datetime, tzinfo


def moment(value: datetime, zone: tzinfo) -> str:
    """A date and time that reads the same in every country."""
    return value.astimezone(zone).strftime("%Y-%m-%d %H:%M")
