from .action import CorrectiveAction, Installation, Recurrence
from .attachment import Attachment, AttachmentContent
from .base import Conflict, ImportableRecord, Record, SystemRecord, VoidableRecord
from .comment import Comment
from .failure import COUNTED, Failure
from .imports import Import, ImportFile, ImportState
from .mode import Mode
from .notice import Delivery, Notice, Preference
from .phase import Phase
from .revision import Revision, changing, snapshot
from .submission import KeyReused, Submission
from .system import Member, Requirement, Subsystem, System
from .token import ApiToken
from .trial import Observation, Trial
from .unit import Reading, Unit

__all__ = [
    "COUNTED",
    "ApiToken",
    "Attachment",
    "AttachmentContent",
    "Comment",
    "Conflict",
    "CorrectiveAction",
    "Delivery",
    "Failure",
    "Import",
    "ImportFile",
    "ImportState",
    "ImportableRecord",
    "Installation",
    "KeyReused",
    "Member",
    "Mode",
    "Notice",
    "Observation",
    "Phase",
    "Preference",
    "Reading",
    "Record",
    "Recurrence",
    "Requirement",
    "Revision",
    "Submission",
    "Subsystem",
    "System",
    "SystemRecord",
    "Trial",
    "Unit",
    "VoidableRecord",
    "changing",
    "snapshot",
]
