"""The record: systems, units, readings, phases, failures, modes and corrective actions."""

__version__ = "0.1.0"
