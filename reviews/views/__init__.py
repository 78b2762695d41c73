"""Pages that show what the recomputes found."""
