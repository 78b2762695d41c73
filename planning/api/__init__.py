"""Plans, verdicts, alerts and decisions over HTTP."""
