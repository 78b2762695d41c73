from django.dispatch import Signal

# Sent once a report's request has been committed.
reports_waiting = Signal()
