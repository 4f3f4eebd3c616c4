"""Installs and upgrades of the chart, by the real Helm on a real Kubernetes API server."""

import pytest

from paretoshop_service.demo.broker import embedded_broker
from tests.integration.site import Site
from tests.ops.chart import chart_of, variables_of
from tests.ops.installation import BOARD, SERVICE, Installation, PodRefused
from tests.ops.kubernetes import Kubernetes
from tests.release import LAST_RELEASE, RELEASES
from tests.service.support import eventually, reserve_port

pytestmark = pytest.mark.system

ON = {"enabled": True}
WITH_BOARD = {"board": ON | {"tokenSecret": "board"}}
BOARD_RESOURCES = {"requests": {"cpu": "100m", "memory": "256Mi"}, "limits": {"memory": "1Gi"}}
# Helm 3 patches from the client. Helm 4 applies on the server, unless Helm 3 made the release.
APPLY_METHODS = ["--server-side=true", "--server-side=false"]

# It lets the API server store KEDA's resource, whose fields test_chart.py checks. KEDA itself does not run.
SCALED_OBJECTS = {
    "metadata": {"name": "scaledobjects.keda.sh"},
    "spec": {
        "group": "keda.sh",
        "scope": "Namespaced",
        "names": {"kind": "ScaledObject", "plural": "scaledobjects"},
        "versions": [
            {
                "name": "v1alpha1",
                "served": True,
                "storage": True,
                "schema": {"openAPIV3Schema": {"type": "object", "x-kubernetes-preserve-unknown-fields": True}},
            }
        ],
    },
}


@pytest.fixture(scope="module")
def kubernetes(tmp_path_factory):
    with Kubernetes(tmp_path_factory.mktemp("kubernetes")) as kubernetes:
        kubernetes.start()
        kubernetes.create("/apis/apiextensions.k8s.io/v1/customresourcedefinitions", SCALED_OBJECTS)
        eventually(lambda: "keda.sh" in [group["name"] for group in kubernetes.get("/apis")["groups"]])
        yield kubernetes


@pytest.fixture
def installation(kubernetes):
    return Installation(kubernetes)


@pytest.fixture
def site(tmp_path):
    with embedded_broker(reserve_port()) as address, Site(address, tmp_path) as site:
        yield site


def values_for(site):
    """With all that needs no operator switched on."""
    extras = dict.fromkeys(["dashboard", "podDisruptionBudget", "networkPolicy"], ON)
    return extras | {"kafka": {"bootstrapServers": site.address}, "workers": 1}


def start(container, site):
    """The container's command, with its variables. Only its address, and the place of its token, are the test's."""
    variables = variables_of(container)
    if "PARETOSHOP_TOKEN_FILE" in variables:
        token_file = site.folder / "token"
        token_file.write_text("a-token-that-is-long-enough")
        variables["PARETOSHOP_TOKEN_FILE"] = str(token_file)
    return site.start([*container["args"], "--http-host", "127.0.0.1"], environment=variables)


def assert_that_the_service_and_the_board_run(installation, site):
    service, board = installation.newest_container(SERVICE), installation.newest_container(BOARD)
    processes = [start(service, site), start(board, site)]
    for process in processes:
        process.wait_until_ready()

    assert board["resources"] == BOARD_RESOURCES
    assert [process.stop() for process in processes] == [0, 0]


def test_a_new_install_gives_pods_that_run(installation, site):
    installation.install(values_for(site) | WITH_BOARD)

    assert_that_the_service_and_the_board_run(installation, site)


@pytest.mark.parametrize("release", RELEASES)
def test_an_upgrade_that_reuses_a_releases_values_gives_pods_that_run_a_new_image(installation, site, release):
    installation.install(values_for(site), chart=chart_of(release))
    old_image = installation.newest_container(SERVICE)["image"]

    installation.upgrade(WITH_BOARD)

    assert_that_the_service_and_the_board_run(installation, site)
    assert installation.newest_container(SERVICE)["image"] != old_image


def test_the_restricted_level_refuses_a_pod_that_may_run_as_root(installation):
    installation.install({"podSecurityContext": {"runAsNonRoot": False}})

    with pytest.raises(PodRefused, match='violates PodSecurity "restricted'):
        installation.newest_container(SERVICE)


@pytest.mark.parametrize("method", APPLY_METHODS)
def test_turning_keda_on_keeps_the_replicas_and_so_does_each_later_upgrade(installation, method):
    installation.install({"replicas": 3}, method, chart=chart_of(LAST_RELEASE))

    installation.upgrade({"keda": ON})
    assert installation.replicas() == 3

    installation.upgrade({"logLevel": "debug"})
    assert installation.replicas() == 3

    installation.scale(5)
    installation.upgrade({"logLevel": "info"})
    assert installation.replicas() == 5


def test_a_rollback_does_not_clash_with_the_autoscaler(installation):
    installation.install({"replicas": 3}, "--server-side=true")
    installation.upgrade({"keda": ON})
    installation.scale(5)
    installation.upgrade({"logLevel": "debug"})
    installation.scale(4)
    installation.upgrade({"logLevel": "info"})

    installation.roll_back()

    assert installation.replicas() == 4


@pytest.mark.parametrize("method", APPLY_METHODS)
def test_where_keda_was_on_an_upgrade_and_its_rollback_keep_the_replicas(installation, method):
    installation.install({"keda": ON}, method, chart=chart_of(LAST_RELEASE))
    installation.scale(5)

    installation.upgrade({})
    assert installation.replicas() == 5

    installation.scale(4)
    installation.roll_back()
    assert installation.replicas() == 4


def test_forcing_takes_the_replicas_back_from_the_autoscaler(installation):
    installation.install({"replicas": 3}, "--server-side=true")
    installation.upgrade({"keda": ON})
    installation.scale(5)
    installation.roll_back("--force-conflicts")
    assert installation.replicas() == 3

    installation.upgrade({"keda": ON})
    installation.scale(5)
    installation.upgrade({"keda": {"enabled": False}}, "--force-conflicts")
    assert installation.replicas() == 3
