"""The alert rules, the dashboard and compose.yaml, as far as they can be checked with nothing running."""

import itertools
import shutil
import subprocess
from pathlib import Path

import yaml
from prometheus_client import generate_latest

from paretoshop_service.runtime.settings import Settings
from paretoshop_service.service import Service
from tests.ops.chart import ALERTS, CHART, DASHBOARD, ROOT
from tests.tools import tool

RULE_TESTS = Path(__file__).with_name("alerts_test.yaml")


def promtool(*arguments, **options):
    run = subprocess.run([tool("promtool"), *arguments], capture_output=True, text=True, **options)
    return run.returncode, run.returncode and run.stdout + run.stderr


def test_each_alert_fires_when_it_should_and_not_before():
    cases = [case for test in yaml.safe_load(RULE_TESTS.read_text())["tests"] for case in test["alert_rule_test"]]

    assert promtool("test", "rules", RULE_TESTS) == (0, 0)
    assert {(case["alertname"], "exp_alerts" in case) for case in cases} == {
        (rule["alert"], fires) for rule in ALERTS for fires in (True, False)
    }


def test_each_alert_has_its_entry_in_the_runbook():
    manual = (ROOT / "docs/how-to/respond-to-alerts.md").read_text()
    for rule in ALERTS:
        assert rule["annotations"]["runbook"] == f"docs/how-to/respond-to-alerts.md#{rule['alert'].lower()}"
        assert f"\n## {rule['alert']}\n" in manual


def test_the_metrics_follow_prometheus_conventions():
    exposition = generate_latest(Service(Settings(), lambda: None).metrics.registry).decode()

    assert promtool("check", "metrics", input=exposition) == (0, 0)


def test_the_dashboard_uses_its_data_source_variable_and_its_panels_do_not_overlap():
    panels = DASHBOARD["panels"]
    cells = [
        cell
        for box in (panel["gridPos"] for panel in panels)
        for cell in itertools.product(range(box["x"], box["x"] + box["w"]), range(box["y"], box["y"] + box["h"]))
    ]

    assert len(cells) == len(set(cells)) == 24 * (max(y for _, y in cells) + 1)
    assert {target["datasource"]["uid"] for panel in panels for target in panel.get("targets", ())} == {"${datasource}"}
    assert (DASHBOARD["templating"]["list"][0]["name"], DASHBOARD["templating"]["list"][0]["type"]) == (
        "datasource",
    ) * 2


def test_compose_publishes_on_loopback_and_mounts_files_that_fit_together(tmp_path):
    services = yaml.safe_load((ROOT / "compose.yaml").read_text())["services"]
    mounts = [volume.split(":") for service in services.values() for volume in service.get("volumes", ())]
    shutil.copy(CHART / "files/alerts.yaml", tmp_path)

    assert {port.split(":")[0] for service in services.values() for port in service["ports"]} == {"127.0.0.1"}
    assert [source for source, *_ in mounts if source.startswith(".") and not (ROOT / source).is_file()] == []
    assert promtool("check", "config", shutil.copy(ROOT / "compose/prometheus.yaml", tmp_path)) == (0, 0)
    address = services["paretoshop"]["environment"]["PARETOSHOP_BOOTSTRAP_SERVERS"]
    assert f"://{address}" in services["kafka"]["environment"]["KAFKA_ADVERTISED_LISTENERS"]
