from .alert import Alert, AlertEvent, Decision
from .plan import Plan, PlannedPhase
from .risk import RiskLimit
from .verdict import Judgement

__all__ = ["Alert", "AlertEvent", "Decision", "Judgement", "Plan", "PlannedPhase", "RiskLimit"]
