"""The files of the kernel cache. Each carries a checksum, since damaged machine code could do anything."""

import contextlib
import hashlib
from pathlib import Path

CHECKSUM_BYTES = hashlib.sha256().digest_size


def read_entry(file: Path) -> bytes | None:
    """What was written to this very file, or None if it is missing, unreadable or damaged."""
    try:
        stored = file.read_bytes()
    except OSError:
        return None
    checksum, content = stored[:CHECKSUM_BYTES], stored[CHECKSUM_BYTES:]
    return content if checksum == _checksum(file, content) else None


def write_entry(file: Path, content: bytes) -> None:
    """Replaces the file if it can. A write that is cut short fails the checksum, so it needs no temporary file."""
    try:
        file.parent.mkdir(parents=True, exist_ok=True)
        file.unlink(missing_ok=True)  # The old one may belong to another user.
        file.write_bytes(_checksum(file, content) + content)
    except OSError:
        with contextlib.suppress(OSError):
            file.unlink()  # A full disk gets its room back.


def _checksum(file: Path, content: bytes) -> bytes:
    """It covers the name, so that a sound entry in another's place counts as damaged too."""
    return hashlib.sha256(f"{file.parent.name}/{file.name}".encode() + content).digest()
