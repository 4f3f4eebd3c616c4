"""What a sender sees. These also run on the embedded broker."""

import json

import jsonschema
import msgspec
import pytest

import paretoshop
from tests.checking import result_faults
from tests.schemas.specs.test_json_schema import schema
from tests.schemas.workshop import LEGS, WORKSHOP, changed
from tests.service.support import eventually, quick_request, run_cli, slow_request
from tests.shared import shared_file

TRACE = [("traceparent", b"00-0af7651916cd43dd8448eb211c80319c-b7ad6b7169203331-01"), ("correlation-id", b"\xff7")]


def mk10():
    instance = msgspec.to_builtins(paretoshop.read(shared_file("benchmarks/instances/mk10.fjs")).instance)
    return quick_request("mk10", instance=instance, budget_seconds=1)


def generated():
    return slow_request("generated", budget_seconds=1)


@pytest.mark.parametrize(("make_request", "operations"), [(generated, 900), (mk10, 240)])
def test_another_client_gets_a_valid_schedule_and_sees_it_in_the_metrics(make_request, operations, served):
    request, (replica,) = make_request(), served.replicas
    solves, seconds = (replica.metric(f"paretoshop_solve_seconds_{part}") for part in ("count", "sum"))

    served.send(request)
    result = served.result(request["request_id"])

    assert result_faults(request, result) == []
    assert len(result["chosen"]["operations"]) == operations
    assert replica.metric("paretoshop_solve_seconds_count", algorithm="hybrid") == solves + 1
    assert replica.metric("paretoshop_solve_seconds_sum") == pytest.approx(seconds + result["solve"]["seconds"])


def test_requests_of_version_2_are_answered_in_that_version(served):
    (replica,) = served.replicas
    assert 'paretoshop_results_total{cause="cycle",status="rejected"} 0.0' in replica.get("/metrics")[1]

    served.send(WORKSHOP, changed(("request_id", "circular"), (*LEGS, "waits_for", ["crate"])))
    solved, circular = served.result("workshop"), served.result("circular")

    for result in (solved, circular):
        jsonschema.validate(result, schema("result"))
    assert (solved["schema_version"], solved["chosen"]["objectives"]["late_jobs"]) == (2, 1)
    assert solved["chosen"]["operations"][0]["resources"] == ["fitters", "fitters"]
    assert (circular["schema_version"], circular["error"]["code"]) == (2, "cycle")
    eventually(lambda: replica.metric("paretoshop_results_total", cause="cycle") == 1)
    assert result_faults(WORKSHOP, solved) == []


def test_a_result_is_keyed_by_request_id_and_carries_the_trace_headers(served):
    (replica,) = served.replicas
    request_id = 'línea "2"\n订单'
    served.send(quick_request(request_id), key=b"ignored", headers=[*TRACE, ("private", b"stays behind")])

    record = served.wait_for("results", request_id.encode())

    assert record.headers() == TRACE
    assert json.loads(record.value())["chosen"]["objectives"]["makespan"] == 7
    eventually(lambda: replica.logged("answered", request_id=request_id, status="ok"))
    assert replica.metric("paretoshop_results_total", status="ok") >= 1
    assert replica.metric("paretoshop_queue_wait_seconds_count") >= 1


@pytest.mark.parametrize(
    ("key", "value", "code"),
    [
        (b"text", b"saw, mill", "not_json"),
        (b"\xff\x00", b"\xc3\x28\x00\xff\xfe", "not_json"),
        (b"empty", b"", "empty"),
        (b"tombstone", None, "empty"),
    ],
)
def test_a_bad_record_is_rejected_under_its_key_and_kept_as_a_dead_letter(served, key, value, code):
    served.send(value, key=key, headers=TRACE)

    result = json.loads(served.wait_for("results", key).value())
    letter = served.wait_for("dead-letters", key)

    assert (result["status"], result["request_id"], result["error"]["code"]) == ("rejected", None, code)
    assert letter.value() == value
    assert dict(letter.headers()) == dict(TRACE) | {
        "cause": result["error"]["message"].encode(),
        "code": code.encode(),
        "topic": f"{served.prefix}.requests".encode(),
        "partition": b"0",
        "offset": str(served.wait_for("requests", key).offset()).encode(),
    }


def test_the_record_after_a_bad_one_is_served(served):
    typo = json.dumps(quick_request("typo")).replace('"machine": "saw"', '"machine": "sae"').encode()
    served.send(typo, None, quick_request("after"))

    assert '"sae"' in served.result("typo")["error"]["message"]
    assert json.loads(served.wait_for("results", None).value())["error"]["code"] == "empty"
    assert served.result("after")["status"] == "ok"


def test_a_budget_above_the_maximum_is_cut_and_a_mistyped_field_is_named(served):
    served.send(slow_request("greedy") | {"budgett": 1})

    result = served.result("greedy")

    assert "budgett" in result["warnings"][0]
    assert "cut from 250 to 3" in result["warnings"][1]
    assert served.replicas[0].logged("solving", request_id="greedy")[0]["budget_seconds"] == 3


def test_the_probes_answer(served):
    (replica,) = served.replicas
    assert replica.get("/healthz") == replica.get("/readyz?verbose") == (200, "ok\n")
    assert replica.get("/")[0] == 404
    eventually(lambda: replica.metric("paretoshop_workers") == 2)


def test_submit_waits_for_its_own_result_though_the_id_was_used_before(served, tmp_path):
    file = tmp_path / "request.json"
    file.write_text(json.dumps(quick_request("again")))

    runs = [run_cli("submit", file, "--wait", "--json", "--seed", seed, *served.flags) for seed in (1, 2)]

    assert [(run.returncode, json.loads(run.stdout)["solve"]["seed"]) for run in runs] == [(0, 1), (0, 2)]


def test_submit_gives_a_bare_instance_a_new_id_each_time(served):
    instance = json.dumps(quick_request("")["instance"])

    first, second = (run_cli("submit", "-", *served.flags, input=instance).stdout.strip() for _ in range(2))

    assert first != second
    assert served.result(first)["status"] == served.result(second)["status"] == "ok"


def test_submit_names_a_topic_that_is_missing(site):
    run = run_cli("submit", "-", *site.flags, input=json.dumps(quick_request("lost")))

    assert run.returncode == 1
    assert f"there is no topic {site.prefix}.requests" in run.stderr


def test_with_topic_creation_off_the_service_names_the_topics_and_waits(site):
    replica = site.serve("--no-create-topics", workers=1, wait=False)

    eventually(lambda: f"create {site.prefix}.requests" in replica.get("/readyz")[1])
    assert (replica.get("/readyz")[0], replica.get("/healthz")[0]) == (503, 200)
    for name in ("requests", "results", "events", "plans", "state", "dead-letters"):
        site.create_topic(name)
    replica.wait_until_ready()
