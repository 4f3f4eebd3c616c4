"""The HTTP side: /healthz, /readyz and /metrics. It has its own thread, so that it can report a stuck event loop."""

import asyncio
import contextlib
import socket
import socketserver
import threading
from collections.abc import Callable, Iterator, Mapping
from http import HTTPStatus
from typing import Any

from prometheus_client import CollectorRegistry, MetricsHandler

from paretoshop_service.runtime.errors import ServiceError

STUCK_SECONDS = 5


class _Server(socketserver.ThreadingTCPServer):
    allow_reuse_address = True
    daemon_threads = True

    def __init__(self, host: str, port: int, handler: type[MetricsHandler]) -> None:
        self.address_family = socket.AF_INET6 if ":" in host else socket.AF_INET
        super().__init__((host, port), handler)

    def handle_error(self, request: object, client_address: object) -> None:
        """A prober that hangs up early is no news, and the default would print a traceback among the JSON logs."""


@contextlib.contextmanager
def serve_probes(
    host: str, port: int, registry: CollectorRegistry, probes: Mapping[str, Callable[[], str | None]]
) -> Iterator[int]:
    """Serves until the block ends, and yields the port. Each probe gives its fault, and runs on the event loop."""
    loop = asyncio.get_running_loop()

    async def find_fault(path: str) -> str | None:
        return probes[path]()

    class Handler(MetricsHandler):
        timeout = 10

        def do_GET(self) -> None:
            path = self.path.partition("?")[0]
            if path == "/metrics":
                super().do_GET()
            elif path in probes:
                try:
                    fault = asyncio.run_coroutine_threadsafe(find_fault(path), loop).result(STUCK_SECONDS)
                except TimeoutError:
                    fault = "the event loop is stuck"
                self.reply(HTTPStatus.SERVICE_UNAVAILABLE if fault else HTTPStatus.OK, fault or "ok")
            else:
                self.reply(HTTPStatus.NOT_FOUND, "try /healthz, /readyz or /metrics")

        def reply(self, status: HTTPStatus, text: str) -> None:
            self.send_response(status)
            self.send_header("Content-Type", "text/plain; charset=utf-8")
            self.end_headers()
            self.wfile.write(f"{text}\n".encode())

        def log_message(self, format: str, *args: Any) -> None:
            """Probes come every few seconds and would drown the log."""

    Handler.registry = registry
    try:
        server = _Server(host, port, Handler)
    except OSError as error:
        raise ServiceError(
            f"cannot serve HTTP on {host}:{port} ({error.strerror}); set --http-port or --http-host"
        ) from error
    with server:
        threading.Thread(target=server.serve_forever, args=(0.1,), daemon=True).start()
        try:
            yield server.server_address[1]
        finally:
            server.shutdown()
