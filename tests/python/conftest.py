import json
import os
import shlex
import shutil
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
BUILD = Path(os.environ.get("STAGEWISE_BUILD", ROOT / "build"))


def pytest_make_parametrize_id(val, argname):
    # Parallel workers must agree on the tests' names, and an archive's bytes hold the time of day.
    return argname if isinstance(val, bytes) else None


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """Tests of one group run on one worker, one after the other."""
    for item in items:
        values = item.callspec.params.values() if hasattr(item, "callspec") else ()
        if "mpirun" in item.fixturenames or any("mpirun" in str(value) for value in values):
            # Launchers that run at once race for Open MPI's folder, and their ranks for the cores.
            item.add_marker(pytest.mark.xdist_group("ranks"))
        elif "prefix" in item.fixturenames:
            # Each worker would install the package and compile the outside project again.
            item.add_marker(pytest.mark.xdist_group("installed"))


class Command:
    """The built program, run in a folder of its own."""

    def __init__(self, folder):
        self.folder = folder
        self.program = BUILD / "stagewise"

    def run(self, *arguments, launcher=(), **keywords):
        words = [*launcher, self.program, *arguments]
        keywords.setdefault("stdout", subprocess.PIPE)
        return subprocess.run(
            [str(word) for word in words],
            cwd=self.folder,
            stderr=subprocess.PIPE,
            text=True,
            timeout=120,
            **keywords,
        )

    def start(self, *arguments, launcher=()):
        words = [str(word) for word in (*launcher, self.program, *arguments)]
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
        return subprocess.Popen(words, cwd=self.folder, text=True, **pipes)

    def write(self, content, name="input.txt"):
        path = self.folder / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    def generate(self, *arguments, name="generated.txt"):
        return self.write(self.run("generate", *arguments, check=True).stdout, name)

    def solve(self, source, *options, **keywords):
        path = source if isinstance(source, Path) else self.write(source)
        done = self.run("solve", path, "--json", *options, **keywords)
        assert done.returncode == 0, done.stderr
        return json.loads(done.stdout)

    def optimum(self, source, *options):
        result = self.solve(source, *options)
        assert result["status"] == "optimal"
        return result["value"]

    def refusal(self, source, *options):
        path = source if isinstance(source, Path) else self.write(source)
        done = self.run("solve", path, *options)
        assert (done.returncode, done.stdout) == (2, ""), done.stderr
        return done.stderr

    def logged(self, path, *options):
        """The result on one thread, and the fields of each line of its log."""
        words = ["--json", "--log-search", "--threads", 1, "--engine", "cpu", *options]
        done = self.run("solve", path, *words, check=True)
        lines = [line.split() for line in done.stderr.splitlines()]
        return json.loads(done.stdout), [
            dict(word.split("=") for word in line if "=" in word) | {"action": line[1]}
            for line in lines
        ]

    def resumed_formulation(self, path, *options):
        """Stops a solve well within a search, and expects a second run to do only the rest of it.

        Returns the search's formulation.
        """

        def searches(log, outcome):
            """The labels of the proof's searches, by their formulations and targets."""
            return {
                (line["formulation"], line["target"]): int(line["labels"])
                for line in log
                if line["action"] == "proof" and line["outcome"] == outcome
            }

        # From the optimum, no better solution can change a search's tree.
        whole = self.solve(path, *options)
        options = (*options, "--initial", self.write(json.dumps(whole), "optimum.json"))
        _, log = self.logged(path, *options)
        finished = searches(log, "refuted")
        work = sum(int(line["work"]) for line in log)
        # A limit changes the targets, so not every one falls within a search of the whole solve.
        for percent in range(100, 0, -4):
            shutil.rmtree(self.folder / "saved", ignore_errors=True)
            limit = ["--checkpoint", "saved", "--work-limit", work * percent // 100]
            for search, done in searches(self.logged(path, *options, *limit)[1], "stopped").items():
                if search in finished and done > finished[search] / 4:
                    resumed, log = self.logged(path, *options, "--resume", "saved")
                    assert (resumed["status"], resumed["value"]) == ("optimal", whole["value"])
                    rest = searches(log, "refuted")[search]
                    assert rest < finished[search] - done / 2
                    return search[0]
        pytest.fail("no limit stopped the solve within a search")

    def answers(self, source, *options):
        """The options that a refusal prints, as they are to be pasted."""
        lines = self.refusal(source, *options).splitlines()
        return [line.rsplit("  # ", 1)[0].strip() for line in lines if line.startswith("    --")]

    def answered(self, source, answer, *options):
        """The result with this answer, which must be asked for unless it is empty."""
        assert not answer or answer in self.answers(source, *options)
        return self.solve(source, *options, *shlex.split(answer))


@pytest.fixture(scope="session", autouse=True)
def compiled_models_stay_out_of_the_home_folder(tmp_path_factory):
    os.environ["STAGEWISE_CACHE"] = str(tmp_path_factory.mktemp("compiled"))


@pytest.fixture
def cli(tmp_path):
    return Command(tmp_path)


@pytest.fixture
def simulated(cli):
    """The program on the GPU simulator."""
    cli.program = BUILD / "tests/stagewise-emulated"
    if not cli.program.exists():
        pytest.skip("this build has no GPU simulator")
    return cli


@pytest.fixture
def mpirun():
    if not shutil.which("mpirun") or not (BUILD / "libstagewise_mpi.so").exists():
        pytest.skip("this build has no MPI")
    words = ["mpirun", "--oversubscribe", "--bind-to", "none", "--mca", "btl", "self,vader"]
    words += ["--mca", "oob_tcp_if_include", "lo", "--mca", "mpi_yield_when_idle", "1"]
    words += ["--allow-run-as-root"] if os.geteuid() == 0 else []
    return lambda ranks: [*words, "-n", ranks]


@pytest.fixture(scope="session")
def root():
    return ROOT


@pytest.fixture(scope="session")
def build():
    return BUILD
