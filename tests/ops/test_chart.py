import dataclasses
import json

import kubernetes_validate
import pytest

from paretoshop_service.runtime.settings import Settings
from tests.ops.chart import ALERTS, DASHBOARD, helm, pod_of, render
from tests.ops.operators import DEFINITIONS, faults

ON = {"enabled": True}
EXTRAS = dict.fromkeys(
    ["serviceMonitor", "prometheusRule", "dashboard", "podDisruptionBudget", "networkPolicy", "keda"], ON
)
SECURED = {
    "bootstrapServers": "a.example:9093,[2001:db8::1]:9094,b.example:9093",
    "tls": ON | {"caSecret": "ca", "clientSecret": "client", "keyPasswordKey": "phrase"},
    "sasl": {"mechanism": "SCRAM-SHA-512", "secret": "login"},
}
PLACED = {
    "image": {"tag": "1", "pullSecrets": [{"name": "registry"}]},
    "podLabels": {"team": "true"},
    "podAnnotations": {"note": "a: b"},
    "serviceAccountName": "planner",
    "nodeSelector": {"pool": "cpu"},
    "tolerations": [{"key": "batch", "operator": "Exists"}],
    "extraEnv": [{"name": "TZ", "value": "UTC"}],
    "extraVolumes": [{"name": "more", "emptyDir": {}}],
    "extraVolumeMounts": [{"name": "more", "mountPath": "/more"}],
    "networkPolicy": ON | {"kafkaTo": [{"ipBlock": {"cidr": "192.0.2.0/24"}}], "extraKafkaPorts": [9095]},
    "podDisruptionBudget": ON | {"maxUnavailable": "25%"},
}
HOSTED = {
    "tls": ON,
    "sasl": {
        "mechanism": "OAUTHBEARER",
        "secret": "login",
        "extensions": {"logicalCluster": "lkc-1", "identityPoolId": "pool-2"},
    },
    "compression": "gzip",
    "replicationFactor": 4,
    "minInsyncReplicas": 3,
    "topicConfig": {
        "segment.ms": "",
        "retention.ms": 2_592_000_000,
        "retention.bytes": -1,
        "min.cleanable.dirty.ratio": 0.25,
        "preallocate": False,
    },
}
VALUE_SETS = {
    "defaults": {},
    "everything": EXTRAS | {"kafka": SECURED},
    "token": {"kafka": {"tls": ON, "sasl": {"mechanism": "OAUTHBEARER", "secret": "login"}, "createTopics": False}},
    "hosted": {"kafka": HOSTED},
    "placed": PLACED,
    "bare": {"resources": None, "keda": ON, "kafka": {"groupId": "007"}},
}


@pytest.mark.parametrize("name", VALUE_SETS)
def test_the_chart_passes_lint_and_renders_what_kubernetes_takes(name):
    lint = helm("lint", "--strict", values=VALUE_SETS[name])
    assert lint.returncode == 0, lint.stdout

    resources = render(VALUE_SETS[name], release="2026")
    for kind in resources.keys() - DEFINITIONS.keys():
        for version in ("1.25", "1.37"):
            kubernetes_validate.validate(resources[kind], version, strict=True)
    settings = {f"PARETOSHOP_{field.name.upper()}" for field in dataclasses.fields(Settings)}
    assert pod_of(resources)[2].keys() <= settings | {"TZ"}


def test_the_validator_notices_a_misplaced_field():
    deployment = render({})["Deployment"]
    deployment["spec"]["terminationGracePeriodSeconds"] = 30
    with pytest.raises(kubernetes_validate.ValidationError):
        kubernetes_validate.validate(deployment, "1.37", strict=True)


@pytest.mark.parametrize("kind", DEFINITIONS)
def test_a_custom_resource_fits_the_schema_of_its_operator(kind):
    assert faults(render(VALUE_SETS["everything"])[kind]) == []


@pytest.mark.parametrize(
    ("kind", "right", "wrong", "words"),
    [
        ("ScaledObject", '"minReplicaCount"', '"minReplicas"', "/spec/minReplicas is unknown"),
        ("ScaledObject", '"lagThreshold": "10"', '"lagThreshold": 10', '/lagThreshold: {"type":"string"}'),
        ("ScaledObject", "keda.sh/v1alpha1", "keda.sh/v1", '/apiVersion: {"allowedValues"'),
        ("TriggerAuthentication", '"parameter"', '"param"', '{"missingProperty":"parameter"}'),
        ("ServiceMonitor", '"path"', '"metricsPath"', "/metricsPath is unknown"),
        ("ServiceMonitor", '"15s"', '"15 s"', '/interval: {"pattern"'),
        ("ServiceMonitor", '"labels"', '"label"', "/metadata/label is unknown"),
        ("PrometheusRule", '"for"', '"during"', "/during is unknown"),
    ],
)
def test_the_schema_of_an_operator_notices_a_mistake(kind, right, wrong, words):
    resource = json.loads(json.dumps(render(VALUE_SETS["everything"])[kind]).replace(right, wrong))

    assert words in "\n".join(faults(resource))


@pytest.mark.parametrize(
    ("kafka", "tls", "sasl"),
    [
        ({}, "disable", "none"),
        (SECURED, "enable", "scram_sha512"),
        ({"sasl": {"mechanism": "PLAIN", "secret": "login"}}, "disable", "plaintext"),
        ({"sasl": {"mechanism": "SCRAM-SHA-256", "secret": "login"}}, "disable", "scram_sha256"),
    ],
)
def test_the_trigger_has_the_expected_parameters(kafka, tls, sasl):
    """To KEDA's schema they are any strings."""
    scaler = render({"keda": ON, "kafka": kafka})["ScaledObject"]
    parameters = scaler["spec"]["triggers"][0]["metadata"]
    fixed = {"tls": tls, "sasl": sasl, "offsetResetPolicy": "earliest", "excludePersistentLag": "false"}

    assert faults(scaler) == []
    assert parameters.items() >= fixed.items()
    assert parameters.keys() - fixed.keys() == {"bootstrapServers", "consumerGroup", "topic", "lagThreshold"}


def test_by_default_the_pod_is_locked_down_probed_and_given_time_to_stop():
    resources = render({"shutdownSeconds": 45})
    pod, container, variables = pod_of(resources)

    assert resources.keys() == {"Deployment", "Service"}
    assert (pod["securityContext"]["runAsNonRoot"], pod["automountServiceAccountToken"]) == (True, False)
    assert container["securityContext"] == {
        "allowPrivilegeEscalation": False,
        "readOnlyRootFilesystem": True,
        "capabilities": {"drop": ["ALL"]},
    }
    paths = [container[f"{probe}Probe"]["httpGet"]["path"] for probe in ("startup", "liveness", "readiness")]
    assert paths == ["/healthz", "/healthz", "/readyz"]
    assert (variables["PARETOSHOP_SHUTDOWN_SECONDS"], pod["terminationGracePeriodSeconds"]) == ("45", 55)


@pytest.mark.parametrize(
    ("values", "workers", "memory"),
    [
        ({}, "2", "1194"),
        ({"resources": {"requests": {"cpu": "500m"}}}, "1", "1792"),
        ({"resources": {"requests": {"cpu": 1}, "limits": {"cpu": "3900m", "memory": "8.5Gi"}}}, "3", "2048"),
        ({"resources": {"requests": {"cpu": 2.5}, "limits": {"memory": "2G"}}}, "2", "465"),
        ({"resources": {"limits": None}}, "2", None),
        ({"workers": 7, "workerMemoryMb": 1_000_000}, "7", "1000000"),
        ({"resources": None}, None, None),
    ],
)
def test_workers_follow_the_cpu_and_their_cap_follows_the_memory(values, workers, memory):
    variables = pod_of(render(values))[2]

    assert (variables.get("PARETOSHOP_WORKERS"), variables.get("PARETOSHOP_WORKER_MEMORY_MB")) == (workers, memory)


def test_the_lending_of_cores_can_be_switched_off():
    assert pod_of(render({"lendCores": False}))[2]["PARETOSHOP_LEND_CORES"] == "false"


def test_the_settings_for_a_hosted_kafka_reach_the_service():
    expected = {
        "PARETOSHOP_COMPRESSION": "gzip",
        "PARETOSHOP_REPLICATION_FACTOR": "4",
        "PARETOSHOP_MIN_INSYNC_REPLICAS": "3",
        "PARETOSHOP_SASL_EXTENSIONS": "identityPoolId=pool-2,logicalCluster=lkc-1",
        "PARETOSHOP_TOPIC_CONFIG": (
            "min.cleanable.dirty.ratio=0.25,preallocate=false,retention.bytes=-1,retention.ms=2592000000,segment.ms="
        ),
    }

    assert pod_of(render(VALUE_SETS["hosted"]))[2].items() >= expected.items()
    assert pod_of(render({}))[2].keys() & expected.keys() == {"PARETOSHOP_COMPRESSION"}


def test_the_optional_resources_fit_the_deployment():
    resources = render(VALUE_SETS["everything"])
    deployment, scaler = resources["Deployment"], resources["ScaledObject"]["spec"]
    (trigger,) = scaler["triggers"]

    assert "replicas" not in deployment["spec"]
    assert scaler["scaleTargetRef"]["name"] == deployment["metadata"]["name"]
    assert trigger["authenticationRef"]["name"] == resources["TriggerAuthentication"]["metadata"]["name"]
    assert (
        trigger["metadata"].items() >= {"topic": "paretoshop.requests", "sasl": "scram_sha512", "tls": "enable"}.items()
    )
    secrets = resources["TriggerAuthentication"]["spec"]["secretTargetRef"]
    assert sorted(entry["parameter"] for entry in secrets) == [
        "ca",
        "cert",
        "key",
        "keyPassword",
        "password",
        "username",
    ]
    monitor = resources["ServiceMonitor"]["spec"]
    assert monitor["selector"]["matchLabels"].items() <= resources["Service"]["metadata"]["labels"].items()
    assert resources["PrometheusRule"]["spec"]["groups"][0]["rules"] == ALERTS
    assert json.loads(resources["ConfigMap"]["data"]["paretoshop.json"]) == DASHBOARD
    assert resources["NetworkPolicy"]["spec"]["egress"][1] == {"ports": [{"port": 9093}, {"port": 9094}]}


@pytest.mark.parametrize(
    ("values", "words"),
    [
        ({"replica": 3}, "replica"),
        ({"kafka": {"bootstrapServers": "kafka://a"}}, "bootstrapServers"),
        ({"kafka": {"tls": {"caSecret": "ca"}}}, "need kafka.tls.enabled"),
        ({"kafka": {"sasl": {"mechanism": "PLAIN"}}}, "need each other"),
        ({"kafka": {"sasl": {"extensions": {"logicalCluster": "lkc-1"}}}}, "need the mechanism OAUTHBEARER"),
        ({"kafka": {"compression": "brotli"}}, "compression"),
        ({"kafka": {"replicationFactor": -1}}, "replicationFactor"),
        ({"kafka": {"topicConfig": {"cleanup.policy": "compact,delete"}}}, "cleanup.policy"),
        ({"kafka": {"topicConfig": {"segment": {"ms": ""}}}}, "topicConfig"),
        ({"resources": {"limits": {"memory": "1Gi"}}}, "at least 1280Mi for 2 workers"),
        (VALUE_SETS["token"] | {"keda": ON}, "cannot read a token file"),
    ],
)
def test_values_that_cannot_work_are_refused_with_the_cause(values, words):
    run = helm("template", values=values)

    assert (run.returncode, words in run.stderr) == (1, True), run.stderr
