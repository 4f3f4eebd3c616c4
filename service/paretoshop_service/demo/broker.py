"""A Kafka-compatible broker from the `demo` extra. It loses recent writes when killed: never use it for real work."""

import contextlib
import importlib.resources
import socket
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

from paretoshop_service.runtime.errors import ServiceError

LOOPBACK = "127.0.0.1"
START_SECONDS = 30


def free_port(preferred: int = 0) -> int:
    """The preferred port if nothing listens there, else any."""
    with socket.socket() as probe:
        if sys.platform == "linux":  # Lets a port be used again at once; elsewhere it would hide a listener.
            probe.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        try:
            probe.bind((LOOPBACK, preferred))
        except OSError:
            probe.bind((LOOPBACK, 0))
        return int(probe.getsockname()[1])


@contextlib.contextmanager
def embedded_broker(port: int) -> Iterator[str]:
    """Yields the address of a broker on loopback, whose data goes when the block ends."""
    try:
        # Its console script would orphan the broker on SIGTERM.
        binary = str(importlib.resources.files("noida_db") / "noida-db")
    except ModuleNotFoundError:
        raise ServiceError(
            'the embedded broker is not installed; install with the "demo" extra, as in: pip install ".[demo]"'
        ) from None
    with tempfile.TemporaryDirectory(prefix="paretoshop-demo-") as folder:
        options = ["--only", "kafka", "--host", LOOPBACK, "--kafka-port", str(port), "--data-dir", folder]
        with listening([binary, "start", *options], port, Path(folder, "broker.log"), START_SECONDS):
            yield f"{LOOPBACK}:{port}"


@contextlib.contextmanager
def listening(command: list[str], port: int, log_file: Path, start_seconds: float) -> Iterator[int]:
    """Runs a throwaway broker for the length of the block, which begins once its port is open. Yields its pid."""
    with log_file.open("ab") as output:
        # In a session of its own it outlasts a Ctrl-C, so that the service can still commit.
        process = subprocess.Popen(
            command, stdin=subprocess.DEVNULL, stdout=output, stderr=output, start_new_session=True
        )
    try:
        deadline = time.monotonic() + start_seconds
        while not _is_open(port):
            if process.poll() is not None or time.monotonic() > deadline:
                raise ServiceError(f"the broker did not start: {log_file.read_text(errors='replace')[-2000:]}")
            time.sleep(0.05)
        yield process.pid
    finally:
        process.kill()
        process.wait()


def _is_open(port: int) -> bool:
    with socket.socket() as probe:
        return probe.connect_ex((LOOPBACK, port)) == 0
