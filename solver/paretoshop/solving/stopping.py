"""The outcome of a solve that is stopped before it has a schedule."""

from paretoshop_schemas import InputError


class StoppedError(InputError):
    """No verdict on the input. It is an InputError since that is what callers of `solve` expect with no schedule."""

    def __init__(
        self,
        code: str = "interrupted",
        message: str = "the solve was stopped before it had a schedule; that does not mean that there is none",
        path: str = "",
        request_id: str | None = None,
    ) -> None:
        super().__init__(code, message, path, request_id)
