"""The site that `make docs` has built."""

import re
from html.parser import HTMLParser
from urllib.parse import unquote, urlsplit

import pytest
from helpers import ROOT

import hga

SITE = ROOT / "build" / "docs" / "site"


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.ids, self.links, self.loads = {""}, [], []
        self.feed(path.read_text())

    def handle_starttag(self, tag, attributes):
        named = dict(attributes)
        self.ids.add(named.get("id"))
        if address := named.get("href") or named.get("src"):
            (self.links if tag == "a" else self.loads).append(urlsplit(address))


@pytest.fixture(scope="module")
def pages():
    found = {path: Page(path) for path in SITE.rglob("*.html")}
    assert SITE / "tutorial.html" in found
    return found


def test_no_link_is_broken(pages):
    for path, page in pages.items():
        for link in (own for own in page.links + page.loads if not own.scheme):
            target = (path.parent / unquote(link.path)).resolve() if link.path else path
            assert target.is_file(), (path.name, link)
            assert target not in pages or link.fragment in pages[target].ids, (path.name, link)


def test_nothing_is_loaded_from_another_host(pages):
    assert not [load for page in pages.values() for load in page.loads if load.netloc]
    for sheet in SITE.rglob("*.css"):
        assert not re.search(r"""(url\(|@import )["']?(https?:)?//""", sheet.read_text()), sheet


def test_the_api_page_has_every_public_name(pages):
    assert {f"hga.{name}" for name in hga.__all__} <= pages[SITE / "api.html"].ids


@pytest.mark.parametrize("name", ["own-operator", "published-ga"])
def test_a_notebook_has_run(name):
    assert 'class="dataframe"' in (SITE / "notebooks" / f"{name}.html").read_text()
