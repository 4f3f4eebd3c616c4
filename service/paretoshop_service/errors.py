"""Faults of the surroundings, as opposed to faults of a request."""


class ServiceError(Exception):
    """Something the operator has to put right. The message says what, and is shown with no traceback."""
