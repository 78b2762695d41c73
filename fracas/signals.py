"""How the record tells the apps above it that something happened."""

from django.dispatch import Signal

# Sent with `system_id`, once a change to that system's record is committed.
record_changed = Signal()

# Sent once new deliveries are committed.
deliveries_waiting = Signal()
