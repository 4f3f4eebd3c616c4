"""Faults of the surroundings, as opposed to faults of a request."""


class ServiceError(Exception):
    """Something the operator has to put right. The message says what, and is shown with no traceback."""


def first_cause(error: BaseException) -> BaseException:
    """Task groups wrap what their tasks raise."""
    while isinstance(error, BaseExceptionGroup):
        error = error.exceptions[0]
    return error
