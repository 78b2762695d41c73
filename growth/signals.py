"""How a higher app adds its own results to a recompute."""

from django.dispatch import Signal

# Sent with `record`, inside the read-only snapshot that it came from. A receiver does its reading and
# computing there, and returns a function. That is called with the new assessments, by requirement id,
# inside the short transaction that stores them, or not at all if a newer result got there first.
assessing = Signal()
