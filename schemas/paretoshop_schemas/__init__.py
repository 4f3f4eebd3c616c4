"""Paretoshop's messages, and how they are read and written. Importing this loads no solver."""

from paretoshop_schemas.codec.decoding import decode_plan, decode_request, decode_result, encode
from paretoshop_schemas.errors import InputError
from paretoshop_schemas.messages.plan import Plan
from paretoshop_schemas.messages.request import (
    ALGORITHMS,
    OBJECTIVES,
    Baseline,
    BaselineOperation,
    Clock,
    Instance,
    Job,
    Machine,
    Operation,
    Option,
    Pin,
    Preference,
    Request,
    Setup,
    Window,
)
from paretoshop_schemas.messages.result import Error, Result, Schedule, ScheduledOperation, SolveInfo, failed, rejected

__all__ = [
    "ALGORITHMS",
    "OBJECTIVES",
    "Baseline",
    "BaselineOperation",
    "Clock",
    "Error",
    "InputError",
    "Instance",
    "Job",
    "Machine",
    "Operation",
    "Option",
    "Pin",
    "Plan",
    "Preference",
    "Request",
    "Result",
    "Schedule",
    "ScheduledOperation",
    "Setup",
    "SolveInfo",
    "Window",
    "decode_plan",
    "decode_request",
    "decode_result",
    "encode",
    "failed",
    "rejected",
]
