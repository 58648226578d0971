"""The installed C++ package, and every snippet of the README and the manual."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
PAGES = [*sorted(ROOT.glob("*.md")), *sorted(ROOT.glob("docs/**/*.md"))]


def name_of(page):
    return str(page.relative_to(ROOT))


def snippets(*languages):
    return [
        pytest.param(match[2], id=f"{name_of(page)}-{number}")
        for page in PAGES
        for number, match in enumerate(
            re.finditer(r"^```(\w+)\n(.*?)^```", page.read_text(), re.M | re.S)
        )
        if match[1] in languages
    ]


def run(*words, **keywords):
    done = subprocess.run([str(word) for word in words], capture_output=True, text=True, **keywords)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.fixture(scope="module")
def prefix(tmp_path_factory, build):
    folder = tmp_path_factory.mktemp("installed")
    run("cmake", "--install", build, "--prefix", folder)
    return folder


@pytest.fixture(scope="module")
def outside_project(tmp_path_factory, prefix):
    folder = tmp_path_factory.mktemp("outside")
    shutil.copytree(ROOT / "examples/models", folder / "source")
    run("cmake", "-S", folder / "source", "-B", folder, f"-DCMAKE_PREFIX_PATH={prefix}")
    run("cmake", "--build", folder, "--parallel", os.cpu_count())
    return folder


@pytest.mark.parametrize(
    ("program", "answer"),
    [("knapsack", "profit 42"), ("assignment", "cost 14"), ("steiner_tree", "weight 9")],
)
def test_an_outside_project_runs_its_own_models(outside_project, program, answer):
    assert run(outside_project / program).startswith(answer)


def test_an_outside_project_prices_routes(outside_project):
    output = run(outside_project / "pricing", ROOT / "examples/deliveries.json")
    assert output.count("reduced cost -") == 3


def test_an_outside_project_solves_built_in_problems(outside_project):
    output = run(outside_project / "built_in", ROOT / "examples/harbour.tsp")
    assert output.splitlines()[0] == "makespan 19: 2 3 1"
    assert output.splitlines()[1].startswith("harbour: 346")


def test_an_outside_project_sees_no_bare_internal_folder(prefix):
    assert [path.name for path in (prefix / "include").iterdir()] == ["stagewise"]
    targets = (prefix / "lib/cmake/stagewise/stagewise-targets.cmake").read_text()
    assert "stagewise/detail" not in targets


def test_a_faulty_model_gets_a_readable_error(prefix):
    source = """#include <stagewise/model.hpp>
    struct Half { using Value = int; stagewise::Shape shape() const; void tables(auto) {} };
    int main() { stagewise::solve(Half{}); }"""
    words = ["g++", "-std=c++20", "-fsyntax-only", f"-I{prefix}/include", "-x", "c++", "-"]
    errors = subprocess.run(words, input=source, capture_output=True, text=True).stderr
    assert "a model needs `void branch(auto label, auto& out) const`" in errors


def test_the_archive_holds_a_program_that_runs(build, tmp_path):
    run("cpack", "--config", build / "CPackConfig.cmake", "-B", tmp_path, cwd=tmp_path)
    run("tar", "xf", next(tmp_path.glob("*.tar.gz")), cwd=tmp_path)
    assert "optimal" in run(
        next(tmp_path.glob("*/bin/stagewise")), "solve", ROOT / "examples/harbour.tsp"
    )
    assert list(tmp_path.glob("*/share/doc/stagewise/LICENSE"))
    assert not list(tmp_path.rglob("*emulated*"))


@pytest.fixture
def workplace(tmp_path, build):
    """A folder with the examples, where `stagewise` and `./scripts/run` are the built program."""
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    (tmp_path / "scripts").mkdir()
    (tmp_path / "scripts/run").symlink_to(build / "stagewise")
    ranks = {"OMPI_ALLOW_RUN_AS_ROOT": "1", "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1"}
    ranks |= {"OMPI_MCA_rmaps_base_oversubscribe": "1", "OMPI_MCA_btl": "self,vader"}
    ranks |= {"OMPI_MCA_oob_tcp_if_include": "lo"}
    return {"cwd": tmp_path, "env": os.environ | ranks | {"PATH": f"{build}:{os.environ['PATH']}"}}


@pytest.mark.parametrize("code", snippets("sh"))
def test_shell_snippets_run(code, workplace, build):
    if "mpirun" in code and not (build / "libstagewise_mpi.so").exists():
        pytest.skip("this build has no MPI")
    assert run("bash", "-euo", "pipefail", "-c", code, **workplace)


@pytest.mark.parametrize("code", snippets("bash"))
def test_snippets_that_build_or_need_a_cluster_are_valid_and_name_real_scripts(code):
    run("bash", "-n", "-c", code)
    assert all(
        os.access(ROOT / script, os.X_OK) for script in re.findall(r"\./scripts/[\w-]+", code)
    )


@pytest.mark.parametrize("code", snippets("python"))
def test_python_snippets_run(code, workplace):
    assert run(sys.executable, "-c", code, **workplace)


@pytest.mark.parametrize("code", snippets("json"))
def test_json_snippets_are_solved_or_verified(code, cli):
    if '"status"' in code:
        assert cli.run("verify", ROOT / "examples/harbour.tsp", cli.write(code)).returncode == 0
    else:
        assert cli.solve(code)["status"] == "optimal"


@pytest.mark.parametrize("code", snippets("cpp", "cmake"))
def test_compiled_snippets_are_parts_of_the_examples(code):
    examples = [" ".join(path.read_text().split()) for path in ROOT.glob("examples/models/*")]
    assert any(" ".join(code.split()) in example for example in examples)


@pytest.mark.parametrize("page", PAGES, ids=name_of)
def test_links_lead_to_files_and_headings(page):
    prose = re.sub(r"^```.*?^```", "", page.read_text(), flags=re.M | re.S)
    for file, anchor in re.findall(r"\]\((?!https:)([^)#]*)#?([^)]*)\)", prose):
        target = page.parent / file if file else page
        headings = re.findall(r"^#+ (.*)", target.read_text(), re.M)
        anchors = [re.sub(r"[^\w -]", "", one.lower()).replace(" ", "-") for one in headings]
        assert not anchor or anchor in anchors, (file, anchor)


def test_the_index_lists_every_page():
    index = (ROOT / "docs/README.md").read_text()
    for page in ROOT.glob("docs/*/*"):
        assert f"({page.relative_to(ROOT / 'docs')})" in index


def test_the_first_picture_is_what_its_command_draws(cli):
    cli.solve(ROOT / "examples/print-shop.csv", "--plot", "shop.svg", "--threads", 1)
    title = re.compile(r">(print-shop: [^<]*)<")
    pictures = (cli.folder / "shop.svg", ROOT / "docs/print-shop.svg")
    drawn, shown = (title.findall(path.read_text()) for path in pictures)
    assert drawn == shown != []


def test_the_manual_lists_every_option(cli):
    manual = (ROOT / "docs/reference/options.md").read_text()
    for command in ("solve", "generate"):
        for option in set(re.findall(r"--[a-z-]+", cli.run(command, "--help").stdout)):
            assert option in manual
