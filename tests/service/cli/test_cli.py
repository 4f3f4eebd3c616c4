import dataclasses
import json
import os
import re
import socket
import subprocess
import sys

import pytest
import typer

from paretoshop_service.cli import app
from paretoshop_service.demo.broker import free_port
from paretoshop_service.runtime.settings import Settings
from tests.service.support import PARETOSHOP, eventually, quick_request, run_cli

REQUEST = json.dumps(quick_request("r1"))


@pytest.fixture
def silent_broker():
    """The address of a port of ours that refuses connections."""
    with socket.socket() as reserved:
        reserved.bind(("127.0.0.1", 0))
        yield f"127.0.0.1:{reserved.getsockname()[1]}"


def test_json_is_all_of_standard_output_and_flags_override_the_request():
    flags = ["--algorithm", "tplpso", "--seed", "0", "--objectives", "total_workload, makespan", "--budget", "0.1"]
    run = run_cli("solve", "-", "--json", *flags, input=json.dumps(quick_request("r1", seed=5, colour="red")))

    result = json.loads(run.stdout)
    assert run.returncode == 0
    assert (result["solve"]["algorithm"], result["solve"]["seed"]) == ("tplpso", 0)
    assert list(result["chosen"]["objectives"].items()) == [("total_workload", 7), ("makespan", 7)]
    assert "colour" in result["warnings"][0]


def test_the_table_shows_a_senders_text_as_text():
    name = "[red]:cat:\x1b[2J"
    request = REQUEST.replace('"saw"', json.dumps(name)).replace('"r1"', json.dumps("[/bold]\x07"))
    run = run_cli("solve", "-", input=request, env=os.environ | {"COLUMNS": "120"})

    assert re.search(r"chosen +7 +5 +7", run.stdout)
    assert re.search(re.escape(r"[red]:cat:\x1b[2J") + " +A/cut@0-5", run.stdout)
    assert r"[/bold]\x07" in run.stdout


def test_an_id_outside_the_terminals_character_set_is_escaped():
    run = run_cli("solve", "-", input=json.dumps(quick_request("订单")), env=os.environ | {"PYTHONIOENCODING": "ascii"})

    assert (run.returncode, run.stdout.split(":")[0]) == (0, r"\u8ba2\u5355")


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["solve", "no-such-file.fjs"], "cannot read no-such-file.fjs"),
        (["solve", "-", "--objectives", "makespam"], "makespam"),
        (["solve", "-", "--algorithm", "magic"], "magic"),
        (["solve", "-", "--budget", "nan"], "above 0"),
        (["submit", "-", "--json"], "needs --wait"),
        (["submit", "-", "--bootstrap-servers", "localhost:port"], "not host:port"),
        (["serve", "--topic-prefix", "a b"], "topic's name"),
        (["serve", "--workers", "0"], "--workers"),
        (["serve", "--ssl-ca-file", "ca.pem"], "--ssl-ca-file needs --security-protocol SSL"),
        (["serve", "--security-protocol", "sasl_plaintext"], "PARETOSHOP_SASL_PASSWORD"),
        (["serve", "--security-protocol", "SSL", "--ssl-ca-file", __file__], "no certificate"),
        (["dead-letters", "replay"], "--code or --all"),
    ],
)
def test_bad_input_exits_with_2_and_names_the_cause(arguments, cause, silent_broker):
    run = run_cli(*arguments, input=REQUEST, env=os.environ | {"PARETOSHOP_BOOTSTRAP_SERVERS": silent_broker})

    assert (run.returncode, run.stdout) == (2, "")
    assert cause in run.stderr
    assert "Traceback" not in run.stderr


def test_with_json_bad_input_is_a_rejected_result():
    run = run_cli("solve", "-", "--json", input=REQUEST.replace('"duration": 5', '"duration": -5'))

    result = json.loads(run.stdout)
    assert (run.returncode, result["status"], result["request_id"]) == (2, "rejected", "r1")


def test_submit_with_no_broker_exits_with_1(silent_broker):
    run = run_cli("submit", "-", input=REQUEST, env=os.environ | {"PARETOSHOP_BOOTSTRAP_SERVERS": silent_broker})

    assert run.returncode == 1
    assert run.stderr.startswith(f"error: cannot use Kafka at {silent_broker}")


def test_serve_on_a_taken_http_port_exits_with_1(silent_broker):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        run = run_cli("serve", "--http-port", taken.getsockname()[1], "--bootstrap-servers", silent_broker)

    assert run.returncode == 1
    assert "--http-port" in run.stderr


def test_serve_waits_for_an_absent_broker_and_still_stops_cleanly(silent_broker, tmp_path):
    log = tmp_path / "log"
    flags = ["--http-port", "0", "--workers", "1", "--bootstrap-servers", silent_broker]
    with log.open("w") as output, subprocess.Popen([*PARETOSHOP, "serve", *flags], stderr=output) as service:
        try:
            eventually(lambda: log.read_text().count("waiting for Kafka") > 1 or service.poll() is not None)
        finally:
            service.terminate()
    assert service.returncode == 0, log.read_text()
    assert log.read_text().count("Unable connect") == 1, "aiokafka's complaint is logged, but not repeated"


def test_every_setting_has_a_flag_and_a_variable_of_its_name():
    flags = {option.name: option for option in typer.main.get_command(app).commands["serve"].params}

    assert {field.name for field in dataclasses.fields(Settings)} <= flags.keys()
    for name, option in flags.items():
        assert (option.opts, option.envvar) == ([f"--{name.replace('_', '-')}"], f"PARETOSHOP_{name.upper()}")


def test_the_command_line_starts_without_numba():
    code = "import sys, paretoshop_service.cli; print(sorted({'numba', 'numpy'} & sys.modules.keys()))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "[]\n"


def test_demo_with_keep_takes_requests_until_stopped_and_leaves_nothing_behind(tmp_path):
    log, scratch = tmp_path / "log", tmp_path / "scratch"
    scratch.mkdir()
    environment = os.environ | {"TMPDIR": str(scratch)}
    with (
        log.open("w") as output,
        subprocess.Popen([*PARETOSHOP, "demo", "--keep"], stdout=output, env=environment, cwd=scratch) as demo,
    ):
        try:
            eventually(lambda: "Try: " in log.read_text() or demo.poll() is not None)
            host, port = re.search(r"--bootstrap-servers (\S+):(\d+)", log.read_text()).groups()
            run = run_cli("submit", "-", "--wait", "--bootstrap-servers", f"{host}:{port}", input=REQUEST)
        finally:
            demo.terminate()

    assert demo.returncode == 0
    assert "alternative 1" in log.read_text()
    assert 'did you mean "setters"' in log.read_text()
    assert re.search(r"(?s)goes home sick.*Late orders: \d.*it waits", log.read_text())
    assert re.search(r"chosen +7 +5 +7", run.stdout)
    assert free_port(int(port)) == int(port)
    assert list(scratch.iterdir()) == []
