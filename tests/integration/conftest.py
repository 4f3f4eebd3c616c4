import pytest

from paretoshop_service.demo.broker import embedded_broker
from tests.integration.apache_kafka import ApacheKafka, what_is_missing
from tests.integration.secured import LISTENERS, Credentials
from tests.integration.site import Site
from tests.service.support import reserve_port
from tests.tools import lacking


@pytest.fixture(scope="session")
def why_no_kafka():
    return what_is_missing()


@pytest.fixture(scope="session")
def real_kafka(why_no_kafka):
    """For tests of delivery, of which the embedded broker proves nothing."""
    if why_no_kafka:
        lacking(why_no_kafka)


@pytest.fixture(scope="session")
def credentials(tmp_path_factory):
    return Credentials(tmp_path_factory.mktemp("credentials"))


@pytest.fixture(scope="session")
def kafka(real_kafka, credentials, tmp_path_factory):
    """Apache Kafka, open to all on its plaintext listener and guarded on the others."""
    with ApacheKafka(tmp_path_factory.mktemp("kafka"), LISTENERS, credentials.broker_properties()) as node:
        yield node.start()


@pytest.fixture(scope="session")
def broker(why_no_kafka, request):
    """Apache Kafka's address; where that cannot run, the embedded broker's."""
    if why_no_kafka:
        with embedded_broker(reserve_port()) as address:
            yield address
    else:
        yield request.getfixturevalue("kafka").address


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
