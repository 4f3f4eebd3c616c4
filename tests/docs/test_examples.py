"""Every example in the docs works, and one that does not is noticed."""

import multiprocessing

import msgspec
import pytest

import paretoshop
from tests.docs.pages import PAGES, examples_in, name_of, shows
from tests.docs.reader import Reader
from tests.service.support import PATIENCE_SECONDS


@pytest.fixture(scope="module")
def child():
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        pool.apply_async(paretoshop.warm_up).get(PATIENCE_SECONDS)  # Else a page could print that it compiles.
        yield pool


@pytest.fixture
def reader(tmp_path, child):
    with Reader(tmp_path, child) as reader:
        yield reader


@pytest.mark.parametrize("page", [page for page in PAGES if examples_in(page.read_text())], ids=name_of)
def test_the_examples_do_what_the_page_shows(page, reader):
    reader.follow(page.read_text())


@pytest.mark.parametrize(
    ("page", "complaint"),
    [
        ("```python\nprint(1)\n```\n\nIt prints:\n\n```text\n2\n```", "printed:\n1"),
        ("```sh\nparetoshop solve missing.json\n```", r"exited with \[2\]"),
        ("```sh exit=1\ntrue\n```", r"exited with \[0\]"),
        ("```sh\nparetoshop solve examples/orders.csv --budget 0.1\n```", "warning"),
        ("```json\n{}\n```", "nothing checks this block"),
        ('```json as=Machine\n{"id": "saw", "shifts": []}\n```', "unknown field"),
        ('```json as=Error\n{"code": "a", "message": "b", "path": "", "hint": "c"}\n```', "line 1"),
        ('```json as=Request\n{"budget": 1}\n```', "line 1"),
        ('```jsonl\n{"event_id": "1", "shop_id": "a", "type": "machine_up", "at": 0}\n```', "machine is missing"),
    ],
)
def test_a_wrong_example_fails(page, complaint, reader):
    with pytest.raises((AssertionError, msgspec.ValidationError, paretoshop.InputError), match=complaint):
        reader.follow(page)


def test_only_dots_and_what_varies_between_runs_may_differ_from_the_output():
    printed = "done after 0.31 s\nsaw   4\nmill  6\n"

    assert shows("done after 0.02 s\n...\nmill 6", printed)
    assert not shows("done after 0.02 s\nsaw 4", printed)
    assert not shows("...\nmill 7", printed)
