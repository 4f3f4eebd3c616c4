import pytest

from tests.integration.apache_kafka import ApacheKafka, what_is_missing
from tests.integration.secured import LISTENERS, Credentials
from tests.integration.site import Site
from tests.tools import lacking


@pytest.fixture(scope="session")
def real_kafka():
    if reason := what_is_missing():
        lacking(reason)


@pytest.fixture(scope="session")
def credentials(tmp_path_factory):
    return Credentials(tmp_path_factory.mktemp("credentials"))


@pytest.fixture(scope="session")
def kafka(real_kafka, credentials, tmp_path_factory):
    """Apache Kafka, open to all on its plaintext listener and guarded on the others."""
    with ApacheKafka(tmp_path_factory.mktemp("kafka"), LISTENERS, credentials.broker_properties()) as node:
        yield node.start()


@pytest.fixture(scope="session")
def broker(kafka):
    return kafka.address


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
