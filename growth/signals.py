"""How a higher app adds its own results to a recompute."""

from django.dispatch import Signal

# Sent with `record` and its unsaved `assessments`, by requirement id, inside the read-only snapshot that they
# came from. A receiver does its reading and computing there, and returns a function. That is called inside
# the short transaction that has stored them, or not at all if a newer result got there first.
assessing = Signal()
