"""Follows a page's examples in order, in an empty folder, as a reader would."""

import contextlib
import json
import os
import shlex
import subprocess
import sys
import time
from pathlib import Path

import msgspec

from paretoshop_schemas import decode_request, encode
from paretoshop_schemas.codec.event_decoding import decode_event
from paretoshop_schemas.messages import event, plan, request, result
from paretoshop_service.demo.broker import embedded_broker
from tests.docs import interpreter
from tests.docs.pages import examples_in, shows
from tests.integration.site import Replica
from tests.paths import ROOT
from tests.service.support import PARETOSHOP, PATIENCE_SECONDS, quick_request, reserve_port

MESSAGE_TYPES = {name: kind for module in (request, result, event, plan) for name, kind in vars(module).items()}
STARTS_THE_SERVICE = ("paretoshop serve", "paretoshop demo --keep")
# These only read what the service writes in its own time, so they are repeated until they show what the page does.
WAITS_FOR_THE_SERVICE = ("paretoshop plan ", "paretoshop dead-letters list")


class Reader(contextlib.ExitStack):
    """`child` is a pool of one process. Commands reach no broker but the one that the page starts."""

    def __init__(self, folder, child):
        super().__init__()
        self.folder, self.child, self.port = folder, child, reserve_port()
        self.environment = {
            "PARETOSHOP_BOOTSTRAP_SERVERS": f"127.0.0.1:{self.port}",
            "PATH": os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]]),
        }
        (folder / "examples").symlink_to(ROOT / "examples")

    def follow(self, text):
        for example in examples_in(text):
            try:
                self._follow(example)
            except Exception as error:
                error.add_note(f"in the example at line {example.line}")
                raise

    def _follow(self, example):
        if "not-run" in example.marks:
            return
        if example.save_as:
            (self.folder / example.save_as).parent.mkdir(exist_ok=True)
            (self.folder / example.save_as).write_text(example.text)
        elif example.language in ("sh", "python"):
            self._run_and_compare(example)
        elif example.language == "jsonl":
            for line in example.text.splitlines():
                assert decode_event(line.encode())[1] == []
        else:
            assert "as" in example.marks, "nothing checks this block: have it saved, or mark it as=TYPE or not-run"
            check_fragment(example.text, example.marks["as"])

    def _run_and_compare(self, example):
        lines = example.text.replace("\\\n", " ").splitlines()
        may_wait = all(line.startswith(WAITS_FOR_THE_SERVICE) for line in lines)
        deadline = time.monotonic() + PATIENCE_SECONDS * may_wait
        while True:
            if example.language == "python":
                runs = [self._in_child(interpreter.run_python, example.text)]
            else:
                runs = [self._run_line(line) for line in lines]
            statuses, printed = [status for status, _ in runs], "".join(text for _, text in runs)
            as_shown = "warning" not in printed.lower() if example.output is None else shows(example.output, printed)
            if as_shown and statuses == [0] * (len(runs) - 1) + [int(example.marks.get("exit", 0))]:
                return
            assert time.monotonic() < deadline, f"it exited with {statuses} and printed:\n{printed}"
            time.sleep(0.1)

    def _run_line(self, line):
        words = shlex.split(line, comments=True)
        if line.startswith(STARTS_THE_SERVICE):
            self._start_service(words[2:] if words[1] == "serve" else [])
            return 0, ""
        assert "--bootstrap-servers" not in line, "a command for another broker must be marked not-run"
        if words[:1] == ["paretoshop"]:
            return self._in_child(interpreter.run_command, words)
        options = {"cwd": self.folder, "env": os.environ | self.environment, "timeout": PATIENCE_SECONDS}
        run = subprocess.run(line, shell=True, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, **options)
        return run.returncode, run.stdout.decode("utf-8-sig")

    def _in_child(self, function, argument):
        return self.child.apply_async(function, (self.folder, self.environment, argument)).get(PATIENCE_SECONDS)

    def _start_service(self, flags):
        """`serve` on an embedded broker also stands in for `demo --keep`, which would take the well-known ports."""
        address = self.enter_context(embedded_broker(self.port))
        command = [*PARETOSHOP, "serve", *flags, "--bootstrap-servers", address, "--workers", "1", "--partitions", "1"]
        replica = Replica(command, self.folder / "service.log", {})
        self.callback(replica.process.wait)
        self.callback(replica.process.kill)
        replica.wait_until_ready()


def check_fragment(text, type_name):
    """A request's fields are decoded as part of a whole one. Any other type must read and write all its fields."""
    fragment = json.loads(text)
    if type_name == "Request":
        assert decode_request(json.dumps(quick_request("fragment") | fragment).encode())[1] == []
    else:
        assert json.loads(encode(msgspec.convert(fragment, MESSAGE_TYPES[type_name]))) == fragment
