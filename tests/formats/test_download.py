import gzip
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest

import hga
from hga.problem.catalogue import published

ROWS = "".join(f"{i} {i * 7 % 29} {i}\n" for i in range(1, 30))
WI29 = f"DIMENSION: 29\nEDGE_WEIGHT_TYPE: EUC_2D\nNODE_COORD_SECTION\n{ROWS}EOF\n".encode()


@pytest.fixture
def mirror(monkeypatch, tmp_path):
    """Pages by path, each (status, body, bytes promised beyond it), served on loopback."""
    pages = {}

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            status, body, lacking = pages.get(self.path, (404, b"", 0))
            self.send_response(status)
            self.send_header("Content-Length", str(len(body) + lacking))
            self.end_headers()
            self.wfile.write(body)

        def log_message(self, *_):
            return

    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        monkeypatch.setenv("HGA_MIRROR", f"http://127.0.0.1:{server.server_port}")
        monkeypatch.setenv("HGA_CACHE", str(tmp_path / "cache"))
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        monkeypatch.setenv("HGA_DATA", "")
        yield pages
        server.shutdown()


def test_a_fetched_instance_is_found_by_name_and_fetched_once(cli, mirror):
    with pytest.raises(hga.InputError, match="hga fetch wi29"):
        hga.read("wi29")
    mirror["/world/wi29.tsp"] = 200, WI29, 0
    assert cli("fetch", "wi29").status == 0
    assert published(hga.read("wi29")).name == "wi29"
    mirror.clear()
    assert cli("fetch", "WI29").status == 0


def test_a_gzipped_instance_is_checked_against_its_fingerprint(data, cli, mirror):
    genuine = (data / "instances" / "br17.atsp").read_bytes()
    mirror["/atsp/br17.atsp.gz"] = 200, gzip.compress(genuine.replace(b"48", b"47")), 0
    assert "another instance" in cli("fetch", "br17").err
    mirror["/atsp/br17.atsp.gz"] = 200, gzip.compress(genuine), 0
    assert cli("fetch", "br17").status == 0 and hga.read("br17").size == 17


@pytest.mark.parametrize(
    ("page", "complaint"),
    [
        ((200, WI29[:200], len(WI29) - 200), "could not be downloaded"),
        ((200, WI29[:200], 0), "did not give wi29"),
        ((200, b"<!DOCTYPE html><h1>Moved</h1>", 0), "HTML"),
        ((200, b"x,y\n1,2\n", 0), "another instance"),
        ((503, b"<html>Busy</html>", 0), "503"),
    ],
)
def test_a_bad_download_leaves_nothing(cli, mirror, tmp_path, page, complaint):
    mirror["/world/wi29.tsp"] = page
    status, _, err = cli("fetch", "wi29")
    assert status == 2 and complaint in err
    assert not list((tmp_path / "cache" / "instances").iterdir())


def test_an_unknown_name_gets_a_suggestion(cli, mirror):
    assert "did you mean 'berlin52'" in cli("fetch", "berlin").err
