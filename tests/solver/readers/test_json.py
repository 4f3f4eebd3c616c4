"""A JSON file is read as the service would read it, and may also hold only an instance."""

import json

import pytest

import paretoshop
from paretoshop_schemas import decode_request
from paretoshop_schemas.codec import limits
from tests.schemas.workshop import ABSENT, LEGS, WORKSHOP, changed
from tests.service.support import quick_request


@pytest.fixture
def read(tmp_path):
    def read(document):
        (tmp_path / "plant.json").write_bytes(
            document if isinstance(document, bytes) else json.dumps(document).encode()
        )
        return paretoshop.read(tmp_path / "plant.json")

    return read


@pytest.mark.parametrize("mark", [b"", b"\xef\xbb\xbf"])
@pytest.mark.parametrize("quantity", [16, "16"])
@pytest.mark.parametrize("name", ["plant", None, ABSENT])
def test_exact_and_lenient_files_give_the_same_request(read, mark, quantity, name):
    request = read(mark + changed((*LEGS, "quantity", quantity), ("request_id", name)))

    assert request == decode_request(changed(("request_id", "plant")))[0]


@pytest.mark.parametrize("loosely", [{}, {"strict": "false"}])
def test_a_bare_instance_gets_the_version_that_it_needs(read, loosely):
    assert read(WORKSHOP["instance"] | loosely).schema_version == 2
    assert read(quick_request("")["instance"] | loosely).schema_version == 1


def test_a_bare_instance_may_be_strict(read):
    assert read(WORKSHOP["instance"] | {"strict": True}).strict
    with pytest.raises(paretoshop.InputError) as caught:
        read(WORKSHOP["instance"] | {"strict": True, "tools": []})
    assert (caught.value.code, caught.value.path) == ("unknown_field", "instance.tools")


@pytest.mark.parametrize("limit", ["MOST_BYTES", "MOST_OPERATIONS", "MOST_OPTIONS", "MOST_SETUPS", "LONGEST_KEY"])
def test_a_file_has_the_limits_of_the_service(read, limit, monkeypatch):
    monkeypatch.setattr(limits, limit, 2)

    with pytest.raises(paretoshop.InputError, match=r"and the limit is 2$"):
        read(WORKSHOP)
