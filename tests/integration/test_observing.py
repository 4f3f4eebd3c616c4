"""What ops teams see: a real Prometheus, the probes, and the doctor."""

import json
import os
import re
import signal
import urllib.parse

import pytest

from paretoshop_service.client.doctor import broker_findings
from paretoshop_service.demo.broker import listening
from paretoshop_service.kafka.topics import Cluster
from paretoshop_service.runtime.settings import Settings
from tests.integration.site import DIRECT
from tests.ops.chart import ALERTS, CHART, DASHBOARD
from tests.service.live.histories import history
from tests.service.support import PATIENCE_SECONDS, eventually, quick_request, reserve_port, run_cli, slow_request
from tests.tools import tool

pytestmark = pytest.mark.usefixtures("real_kafka")


class Prometheus:
    def __init__(self, site, replica):
        self.port, config = reserve_port(), site.folder / "prometheus.json"
        scrape = {"job_name": "paretoshop", "static_configs": [{"targets": [f"127.0.0.1:{replica.port}"]}]}
        rules = [str(CHART / "files/alerts.yaml")]
        intervals = {"scrape_interval": "1s", "evaluation_interval": "1s"}
        config.write_text(json.dumps({"global": intervals, "rule_files": rules, "scrape_configs": [scrape]}))
        flags = [f"--config.file={config}", f"--storage.tsdb.path={site.folder}/tsdb"]
        command = [tool("prometheus"), *flags, f"--web.listen-address=127.0.0.1:{self.port}"]
        site.enter_context(listening(command, self.port, site.folder / "prometheus.log", 120))

    def get(self, path, **parameters):
        with DIRECT.open(f"http://127.0.0.1:{self.port}/api/v1/{path}?{urllib.parse.urlencode(parameters)}") as answer:
            return json.load(answer)["data"]

    def values(self, query):
        variables = {"$job": "paretoshop", "$namespace": "", "$__rate_interval": "5m", "$__range": "1h"}
        for variable, value in variables.items():
            query = query.replace(variable, value)
        return [float(row["value"][1]) for row in self.get("query", query=query)["result"]]

    def has_scraped(self):
        try:
            return self.values("paretoshop_ready") == [1]
        except OSError:  # It is still starting.
            return False


def test_every_dashboard_and_alert_query_runs_on_series_that_exist(site):
    replica = site.serve("--log-level", "debug")
    prometheus = Prometheus(site, replica)
    eventually(prometheus.has_scraped)
    site.send(*(quick_request(f"r{number}") for number in range(30)), *[b"not JSON"] * 20, slow_request("hit"))
    site.send(*history(1, 30, budget_seconds=0.1), to="events", key=b"s")
    replica.wait_until_saved("hit")
    os.kill(replica.wait_until_solving("hit"), signal.SIGKILL)
    eventually(lambda: prometheus.values("sum(paretoshop_results_total) == 51 and sum(paretoshop_plans_total) > 0"))

    panels = [target["expr"] for panel in DASHBOARD["panels"] for target in panel.get("targets", ())]
    assert [query for query in panels if not any(value >= 0 for value in prometheus.values(query))] == []
    for query in [*panels, *(rule["expr"] for rule in ALERTS), DASHBOARD["templating"]["list"][2]["query"]]:
        selectors = re.findall(r"\b(?:paretoshop|process)_\w+(?:\{.*?\})?", query)
        assert selectors and [selector for selector in selectors if not prometheus.values(selector)] == []
    assert {rule["health"] for rule in prometheus.get("rules")["groups"][0]["rules"]} == {"ok"}
    eventually(lambda: [alert["labels"]["alertname"] for alert in prometheus.get("alerts")["alerts"]])
    assert "ParetoshopDeadLetters" in {alert["labels"]["alertname"] for alert in prometheus.get("alerts")["alerts"]}
    assert prometheus.values('paretoshop_dead_letters_total{input="requests",cause="not_json"}') == [20]
    assert prometheus.values("sum(paretoshop_worker_restarts_total)") == [1]
    assert prometheus.values('paretoshop_solve_seconds_count{algorithm="hybrid",size="medium"}') == [1]
    assert prometheus.values("paretoshop_end_to_end_seconds_count") == [51]
    assert prometheus.values('paretoshop_gap_ratio_bucket{objective="makespan",le=~"0|0.0"}')[0] >= 30


def test_lag_counts_what_is_unanswered_also_while_intake_is_held_back(site):
    def wait_for_lag(count):
        eventually(lambda: replica.metric("paretoshop_consumer_lag_records", input="requests") == count)

    replica = site.serve()
    site.send(slow_request("long"), *(quick_request(f"overtaking {number}") for number in range(5)))
    site.result("overtaking 4")
    wait_for_lag(1)
    site.send(slow_request("longer"), *(quick_request(f"r{number}") for number in range(50)))
    wait_for_lag(52)
    site.send(*(quick_request(f"late {number}") for number in range(7)))
    wait_for_lag(59)

    assert replica.metric("paretoshop_results_total") == 5


def test_liveness_fails_when_the_poll_loop_is_stuck(site):
    replica = site.serve("--session-timeout-seconds", "1.5", sabotage="stick the poll loop", workers=1)
    assert replica.get("/healthz")[0] == 200

    site.send(quick_request("r1"))

    assert eventually(lambda: replica.get("/healthz") == (503, "the poll loop is stuck\n"))


def test_the_doctor_finds_nothing_wrong_before_or_beside_a_running_service_and_leaves_no_trace(site):
    before = run_cli("doctor", *site.flags, "--group-id", site.prefix)
    assert site.prefix not in str(site.admin.list_topics(timeout=PATIENCE_SECONDS).topics)
    replica = site.serve(workers=1)
    beside = run_cli("doctor", *site.flags, "--group-id", site.prefix)
    site.send(quick_request("r1"))
    site.result("r1")

    assert (before.returncode, "the service will create" in before.stdout) == (0, True)
    assert (beside.returncode, {line.split()[0] for line in beside.stdout.splitlines()}) == (0, {"ok"})
    assert [len(site.read(name, "read_uncommitted")) for name in ("results", "state", "plans")] == [1, 0, 0]
    assert (replica.metric("paretoshop_rebalances_total"), replica.logged("claiming")) == (1, [])


def test_the_doctor_says_what_to_change(site):
    site.create_topic("events", partitions=2, cleanup_policy="compact")
    site.create_topic("state", max_message_bytes=1000)

    run = run_cli("doctor", *site.flags, "--session-timeout-seconds", 1800, "--workers", 256)

    assert run.returncode == 1
    for advice in ("the same count", "cleanup.policy=delete", "cleanup.policy=compact", "max.message.bytes=8388608"):
        assert advice in run.stdout
    assert "lower --workers" in run.stdout


def test_the_doctor_knows_the_broker_settings_that_keep_a_single_node_from_transactions():
    config = {"transaction.state.log.replication.factor": "3", "transaction.state.log.min.isr": "2"}
    config |= {"group.min.session.timeout.ms": "20000", "group.max.session.timeout.ms": "60000"}

    remedy = "with only 1 up; start all the brokers or, if there are no more, lower it"

    assert [finding.text for finding in broker_findings(Settings(), config, Cluster([1], [], {}))] == [
        f"the broker's transaction.state.log.replication.factor is 3, {remedy}",
        f"the broker's transaction.state.log.min.isr is 2, {remedy}",
        "the broker needs --session-timeout-seconds between 20 and 60",
    ]
