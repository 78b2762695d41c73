"""What was planned and what to do: plans, verdicts and alerts."""
