"""The promises of a running service: its HTTP routes and metrics."""

import json
import re
import subprocess
import tempfile
import urllib.error
import urllib.request
from pathlib import Path

from prometheus_client.parser import text_string_to_metric_families

from tests.service.support import PARETOSHOP, PATIENCE_SECONDS, eventually

DIRECT = urllib.request.build_opener(urllib.request.ProxyHandler({}))


def note_service(promises, broker):
    """The service answers over HTTP while it waits for its broker, so none is needed."""
    command = [*PARETOSHOP, "serve", "--bootstrap-servers", broker, "--http-port", "0", "--workers", "1"]
    with tempfile.NamedTemporaryFile() as log, subprocess.Popen(command, stderr=log) as service:

        def first_lines():
            text = Path(log.name).read_text()
            assert service.poll() is None, text
            return [line for line in text.split("\n")[:-1] if '"http_port"' in line]

        try:
            port = json.loads(eventually(first_lines)[0])["http_port"]
            # The answer to an unknown route names the known ones.
            for route in re.findall(r"/\w+", _get(port, "/no-such-route")[1]):
                if _get(port, route)[0] in (200, 503):
                    promises.facts.add(f"GET {route} is served")
            note_metrics(promises, _get(port, "/metrics")[1])
        finally:
            service.kill()


def note_metrics(promises, text):
    for family in text_string_to_metric_families(text):
        # The others are the client library's, and differ by platform.
        for sample in family.samples if family.name.startswith("paretoshop_") else ():
            promises.facts.add(f"the metric {sample.name} is of type {family.type}")
            for label, value in sample.labels.items():
                promises.facts.add(f"the metric {sample.name} has the label {label}")
                if label != "le" and not sample.name.endswith("_info"):
                    promises.facts.add(f"the metric {family.name} has series with {label}={value}")


def _get(port, route):
    try:
        response = DIRECT.open(f"http://127.0.0.1:{port}{route}", timeout=PATIENCE_SECONDS)
    except urllib.error.HTTPError as refusal:
        response = refusal
    with response:
        return response.status, response.read().decode()
