import os

import pytest

from paretoshop_service.demo.broker import embedded_broker, free_port
from tests.integration.apache_kafka import apache_kafka, what_is_missing
from tests.integration.site import Site


@pytest.fixture(scope="session")
def broker(tmp_path_factory):
    """Apache Kafka's address; where that cannot run, the embedded broker's."""
    missing = what_is_missing()
    if missing and os.environ.get("CI"):
        pytest.fail(f"CI may not skip the Kafka tests: {missing}")
    with embedded_broker(free_port()) if missing else apache_kafka(tmp_path_factory.mktemp("kafka")) as address:
        yield address


@pytest.fixture(scope="session")
def real_kafka(broker):
    """For tests of delivery, of which the embedded broker proves nothing."""
    if missing := what_is_missing():
        pytest.skip(missing)


@pytest.fixture
def site(broker, tmp_path):
    with Site(broker, tmp_path) as site:
        yield site


@pytest.fixture(scope="module")
def served(broker, tmp_path_factory):
    """A site with one replica, for the tests of a module to share."""
    with Site(broker, tmp_path_factory.mktemp("served")) as site:
        site.serve("--max-budget-seconds", "3")
        yield site
