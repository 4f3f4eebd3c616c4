"""Links lead to files and headings that exist, and no page is out of reach."""

import re

import pytest

from tests.docs.pages import PAGES, name_of, prose_of
from tests.paths import ROOT


def links_of(page):
    links = re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", prose_of(page))
    return [((page.parent / path).resolve() if path else page, anchor) for path, anchor in links]


def anchors_of(page):
    headings = re.findall(r"(?m)^#+ (.*)", prose_of(page))
    return [re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings]


@pytest.mark.parametrize("page", PAGES, ids=name_of)
def test_links_lead_somewhere(page):
    links = links_of(page)

    assert [target for target, _ in links if not target.exists()] == []
    assert [(target, anchor) for target, anchor in links if anchor and anchor not in anchors_of(target)] == []


def test_the_readme_or_the_contributing_guide_lists_each_page():
    listed = {target for index in ("README.md", "CONTRIBUTING.md") for target, _ in links_of(ROOT / index)}

    assert [name_of(page) for page in ROOT.glob("docs/**/*.md") if page not in listed] == []
