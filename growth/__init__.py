"""What the record shows: estimates, stored assessments and the recompute task."""
