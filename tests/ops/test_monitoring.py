"""The alert rules, the dashboard and compose.yaml, as far as they can be checked with nothing running."""

import itertools
import re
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


def test_each_alert_keeps_namespaces_apart(tmp_path):
    """The same cases, with each series in two namespaces, must give each alert once for each."""
    namespaces = ("staging", "production")
    suite = yaml.safe_load(RULE_TESTS.read_text()) | {"rule_files": [str(CHART / "files/alerts.yaml")]}
    for test in suite["tests"]:
        test["input_series"] = [
            entry | {"series": entry["series"].replace("{", f'{{namespace="{namespace}",')}
            for entry, namespace in itertools.product(test["input_series"], namespaces)
        ]
        for case in test["alert_rule_test"]:
            case["exp_alerts"] = [
                alert | {"exp_labels": alert["exp_labels"] | {"namespace": namespace}}
                for alert, namespace in itertools.product(case.get("exp_alerts", ()), namespaces)
            ]
    (tmp_path / "tests.yaml").write_text(yaml.safe_dump(suite))

    assert promtool("test", "rules", tmp_path / "tests.yaml") == (0, 0)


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


def test_the_dashboard_shows_one_namespace_at_a_time():
    _, namespace, job = DASHBOARD["templating"]["list"]
    queries = [target["expr"] for panel in DASHBOARD["panels"] for target in panel.get("targets", ())]
    selectors = re.findall(r"\b(?:paretoshop|process)_\w+(?:\{.*?\})?", " ".join([*queries, job["query"]]))

    assert len(selectors) > len(queries)
    assert [selector for selector in selectors if 'namespace="$namespace"' not in selector] == []
    # With no namespace to choose, Grafana leaves such a variable empty, which matches the series without the label.
    assert (namespace["name"], namespace["multi"], namespace["includeAll"]) == ("namespace", False, False)


def test_compose_publishes_on_loopback_and_mounts_files_that_fit_together(tmp_path):
    services = yaml.safe_load((ROOT / "compose.yaml").read_text())["services"]
    mounts = [volume.split(":") for service in services.values() for volume in service.get("volumes", ())]
    shutil.copy(CHART / "files/alerts.yaml", tmp_path)

    assert {port.split(":")[0] for service in services.values() for port in service["ports"]} == {"127.0.0.1"}
    assert [source for source, *_ in mounts if source.startswith(".") and not (ROOT / source).is_file()] == []
    assert promtool("check", "config", shutil.copy(ROOT / "compose/prometheus.yaml", tmp_path)) == (0, 0)
    address = services["paretoshop"]["environment"]["PARETOSHOP_BOOTSTRAP_SERVERS"]
    assert f"://{address}" in services["kafka"]["environment"]["KAFKA_ADVERTISED_LISTENERS"]
