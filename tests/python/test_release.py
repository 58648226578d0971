"""What a release promises: one version, a notice for all that it bundles, and sources that last."""

import hashlib
import io
import os
import re
import subprocess
import tarfile
import threading
from functools import partial
from http.server import HTTPServer, SimpleHTTPRequestHandler
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
NOTICES = (ROOT / "THIRD_PARTY_NOTICES.md").read_text()
LICENCES = {name: terms for terms, name in re.findall(r"\[([^]]+)\]\((licenses/.+?)\)", NOTICES)}
DEPENDENCIES = ROOT / "cmake/Dependencies.cmake"


def find(pattern, name):
    return re.search(pattern, (ROOT / name).read_text(), re.M | re.S)[1]


def pinned_archives():
    files = [ROOT / "CMakeLists.txt", *ROOT.glob("cmake/*.cmake")]
    for folder in ("bench", "cuda", "host", "tests"):
        files += (ROOT / folder).rglob("CMakeLists.txt")
    return {
        archive
        for path in files
        for archive in re.findall(r"(\S+)\s+[0-9a-f]{64}\b", path.read_text())
    }


def cmake(*words, **keywords):
    done = subprocess.run(["cmake", *map(str, words)], capture_output=True, text=True, **keywords)
    assert done.returncode == 0, done.stderr


def test_the_command_the_changelog_and_the_citation_name_one_release(cli):
    version, date = find(r"^## (\d[^\n]*)", "CHANGELOG.md").split(" - ")
    assert find(r"^version: (\S+)", "CITATION.cff") == version
    assert find(r"^date-released: (\S+)", "CITATION.cff") == date
    assert cli.run("--version").stdout == f"stagewise {version}\n"


def test_the_notices_give_the_lasting_address_of_each_pinned_archive_and_of_no_other():
    snapshot = find(r"(https://snapshot\.debian\.org/[\w/]+)", DEPENDENCIES)
    named = set(re.findall(rf"\({re.escape(snapshot)}/pool/main/(.+?)\)", NOTICES))
    assert named == pinned_archives() != set()


def test_each_library_in_the_notices_has_its_licence_text():
    rows = [line for line in NOTICES.splitlines() if line.startswith("|") and "/pool/" in line]
    assert {"](licenses/" in row for row in rows} == {True}
    assert set(LICENCES) == {f"licenses/{path.name}" for path in ROOT.glob("licenses/*")}


def test_the_wheel_declares_each_licence_and_takes_its_text():
    declared = " ".join(find(r'^license = """(.*?)"""', "pyproject.toml").replace("\\", "").split())
    named = {term for terms in LICENCES.values() for term in terms.split(" AND ")}
    assert set(declared.split(" AND ")) == named | {"Apache-2.0"}
    patterns = re.findall(r'"(.+?)"', find(r"^license-files = \[(.*?)\]", "pyproject.toml"))
    taken = {str(path.relative_to(ROOT)) for pattern in patterns for path in ROOT.glob(pattern)}
    assert taken == {"LICENSE", "THIRD_PARTY_NOTICES.md", *LICENCES}


def test_the_installed_package_has_the_notices(build, tmp_path):
    cmake("--install", build, "--component", "licenses", "--prefix", tmp_path)
    for name in ("LICENSE", "THIRD_PARTY_NOTICES.md", *LICENCES):
        assert (tmp_path / "share/doc/stagewise" / name).read_bytes() == (ROOT / name).read_bytes()


@pytest.fixture
def served(tmp_path):
    """The address of a server for the test's folder."""
    handler = partial(SimpleHTTPRequestHandler, directory=tmp_path)
    with HTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever).start()
        yield f"http://127.0.0.1:{server.server_port}"
        server.shutdown()


def test_an_archive_that_the_first_mirror_has_dropped_comes_from_the_next(tmp_path, served):
    name = "t/tiny/tiny_1+ds.orig.tar.gz"
    archive = tmp_path / "lasting/pool/main" / name
    archive.parent.mkdir(parents=True)
    with tarfile.open(archive, "w:gz") as file:
        file.addfile(tarfile.TarInfo("tiny-1/tiny.h"), io.BytesIO())
    checksum = hashlib.sha256(archive.read_bytes()).hexdigest()
    # The rest of that file would look for the real libraries.
    fetch = find(r"^(function\(stagewise_fetch .*?endfunction\(\))", DEPENDENCIES)
    (tmp_path / "CMakeLists.txt").write_text(
        "cmake_minimum_required(VERSION 3.22)\nproject(tiny NONE)\ninclude(FetchContent)\n"
        f"{fetch}\nstagewise_fetch(tiny {name} {checksum})\n"
    )
    mirrors = f"-DSTAGEWISE_SOURCE_MIRRORS={served}/current;{served}/lasting"
    direct = os.environ | {"no_proxy": "127.0.0.1"}
    cmake("-S", tmp_path, "-B", tmp_path / "out", mirrors, env=direct)
    assert (tmp_path / "out/_deps/tiny-src/tiny.h").exists()
