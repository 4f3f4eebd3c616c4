"""One JSON object a line on standard error, for our events and the libraries' alike."""

import logging

import structlog
from structlog.typing import Processor

log: structlog.stdlib.BoundLogger = structlog.get_logger("paretoshop")

REPEAT_SECONDS = 10


class _DropRepeats(logging.Filter):
    """With the broker away, aiokafka repeats each complaint many times a second."""

    def __init__(self) -> None:
        super().__init__()
        self._quiet_until: dict[tuple[str, int], float] = {}

    def filter(self, record: logging.LogRecord) -> bool:
        if record.levelno < logging.WARNING or not record.name.startswith("aiokafka"):
            return True
        source = (record.pathname, record.lineno)
        if record.created < self._quiet_until.get(source, 0):
            return False
        self._quiet_until[source] = record.created + REPEAT_SECONDS
        return True


def configure_logs(level: str, library_level: str = "warning") -> None:
    """The libraries chatter at `info`, so they do that only when `level` is `debug`. They never get their own
    `debug`, at which aiokafka logs every byte that it sends, passwords included."""
    stamps: list[Processor] = [
        structlog.stdlib.add_log_level,
        structlog.stdlib.add_logger_name,
        structlog.processors.TimeStamper(fmt="iso"),
        structlog.processors.format_exc_info,
    ]
    structlog.configure(
        processors=[structlog.stdlib.filter_by_level, *stamps, structlog.stdlib.ProcessorFormatter.wrap_for_formatter],
        logger_factory=structlog.stdlib.LoggerFactory(),
        wrapper_class=structlog.stdlib.BoundLogger,
    )
    handler = logging.StreamHandler()
    handler.addFilter(_DropRepeats())
    handler.setFormatter(
        structlog.stdlib.ProcessorFormatter(processor=structlog.processors.JSONRenderer(), foreign_pre_chain=stamps)
    )
    ours, theirs = (logging.getLevelNamesMapping()[name.upper()] for name in (level, library_level))
    theirs = logging.INFO if ours == logging.DEBUG else max(ours, theirs)
    logging.basicConfig(handlers=[handler], level=theirs, force=True)
    logging.getLogger("paretoshop").setLevel(ours)
    logging.captureWarnings(True)
