"""What people read: dashboards, charts and calculators."""
