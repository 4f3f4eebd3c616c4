"""A real nginx on loopback."""

import contextlib
import socket
import subprocess

from tests.service.support import eventually
from tests.tools import tool

TEMPORARY = ("client_body", "proxy", "fastcgi", "uwsgi", "scgi")


@contextlib.contextmanager
def nginx(folder, servers, port):
    """`servers` has its server blocks as bytes, one of which listens on the port."""
    paths = "".join(f"{name}_temp_path {folder}/{name};" for name in TEMPORARY)
    head = f"daemon off; master_process off; pid {folder}/pid; events {{}} http {{ access_log off; {paths}"
    (file := folder / "nginx.conf").write_bytes(head.encode() + servers + b"}")

    def is_listening():
        assert process.poll() is None, "nginx exited"
        with socket.socket() as probe:
            return probe.connect_ex(("127.0.0.1", port)) == 0

    with subprocess.Popen([tool("nginx"), "-e", "stderr", "-c", file]) as process:
        try:
            eventually(is_listening)
            yield
        finally:
            process.kill()
