"""Several MPI ranks on this machine, and searches that are killed and resumed."""

import json
import os
import random
import resource
import shutil
import signal
import subprocess
import time

import pytest


def wait_for(path):
    deadline = time.monotonic() + 60
    while not path.exists() and time.monotonic() < deadline:
        time.sleep(0.02)


@pytest.mark.parametrize("ranks", [1, 2, 3, 4])
@pytest.mark.parametrize("recipe", [("flowshop", "--jobs", 13), ("tsp", "--size", 14)])
def test_plain_stages_keep_the_same_labels_on_any_ranks(cli, mpirun, ranks, recipe):
    path = cli.generate(*recipe)
    alone = cli.solve(path, "--plain")
    spread = cli.solve(path, "--plain", launcher=mpirun(ranks))
    assert (spread["value"], spread["stats"]["kept"]) == (alone["value"], alone["stats"]["kept"])


@pytest.mark.parametrize(
    ("ranks", "recipe", "options"),
    [
        (2, ("ta012",), []),
        (3, ("ta005",), []),
        (4, ("jobshop", "--jobs", 7, "--machines", 7), ["--all-optima"]),
        (3, ("tsp", "--size", 60), []),
        (2, ("flowshop", "--jobs", 14), ["--objective", "flowtime", "--memory-limit", "1M"]),
        (3, ("qap", "--size", 9), []),
    ],
)
def test_bounded_runs_prove_the_same_optimum(cli, mpirun, ranks, recipe, options):
    path = cli.generate(*recipe)
    alone = cli.solve(path, *options)
    spread = cli.solve(path, *options, launcher=mpirun(ranks))
    assert spread["status"] == "optimal"
    assert (spread["value"], spread.get("optima")) == (alone["value"], alone.get("optima"))


def test_ranks_with_small_simulated_devices_keep_the_same_labels(simulated, mpirun):
    path = simulated.generate("flowshop", "--jobs", 12, "--machines", 4)
    alone = simulated.solve(path, "--plain", "--engine", "cpu")
    environment = os.environ | {"PTXSIM_MEMORY": "200000"}
    spread = simulated.solve(
        path, "--plain", "--engine", "cuda", launcher=mpirun(2), env=environment
    )
    assert (spread["value"], spread["stats"]["kept"]) == (alone["value"], alone["stats"]["kept"])


def test_ranks_share_a_depth_first_proof_between_two_devices(simulated, mpirun):
    environment = os.environ | {"PTXSIM_DEVICES": "2", "PTXSIM_MULTIPROCESSORS": "1"}
    launcher = [*mpirun(2), "bash", "-c", 'PTXSIM_JSON=$OMPI_COMM_WORLD_RANK.json exec "$@"', "-"]
    # The search that counts the optima is large enough to share, however soon the best is found.
    words = [simulated.generate("ta013"), "--engine", "cuda", "--all-optima"]
    result = simulated.solve(*words, launcher=launcher, env=environment)
    assert (result["status"], result["value"], result["optima"]) == ("optimal", 1496, 2)
    for rank in (0, 1):
        counts = json.loads((simulated.folder / f"{rank}.json").read_text())
        used = [seconds > 0 for seconds in counts["estimated_kernel_seconds_by_device"]]
        assert used == [rank == 0, rank == 1]


@pytest.mark.parametrize("plain", [False, True])
def test_a_fault_on_one_rank_stops_all_with_one_answer(simulated, mpirun, plain):
    path = simulated.generate("ta017")
    options = ["--plain"] if plain else []
    words = [simulated.program, "solve", path, "--json", "--engine", "cuda", *options]
    # The first rank has the small searches, and the second only joins the large ones.
    small = ["env", "PTXSIM_MEMORY=4000000" if plain else "PTXSIM_MULTIPROCESSORS=1"]
    launcher = [*mpirun(1), *small, *words, ":", "-n", 1, *small, "PTXSIM_FAIL_AFTER=15"]
    result = simulated.solve(path, "--engine", "cuda", *options, launcher=launcher)
    assert result["stopped_by"] == "device"
    assert result["status"] == ("unknown" if plain else "feasible")


def test_limits_and_bad_input_end_all_ranks_with_one_answer(cli, mpirun):
    for cause, limit in (("time", 0.5), ("work", 10**9)):
        result = cli.solve(cli.generate("ta051"), f"--{cause}-limit", limit, launcher=mpirun(3))
        assert (result["status"], result["stopped_by"]) == ("feasible", cause)
    done = cli.run("solve", "missing.txt", launcher=mpirun(3))
    assert (done.returncode, done.stderr.count("cannot read")) == (2, 1)


@pytest.mark.parametrize("number", [signal.SIGTERM, signal.SIGKILL])
def test_one_rank_is_interrupted_or_dies(cli, mpirun, number):
    job = cli.start(
        "solve", cli.generate("ta051"), "--json", "--checkpoint", "saved", launcher=mpirun(2)
    )
    wait_for(cli.folder / "saved/checkpoint")
    os.kill(int(subprocess.check_output(["pgrep", "-P", str(job.pid)]).split()[-1]), number)
    output = job.communicate(timeout=60)[0]
    if number == signal.SIGKILL:
        assert (job.returncode != 0, "status" in output) == (True, False)
    else:
        assert (job.returncode, json.loads(output)["stopped_by"]) == (0, "interrupt")


@pytest.mark.parametrize(
    ("recipe", "options"),
    [(("ta030",), []), (("flowshop", "--jobs", 18, "--machines", 3), ["--plain"])],
)
def test_a_checkpoint_resumes_on_another_number_of_ranks(cli, mpirun, recipe, options):
    path = cli.generate(*recipe)
    expected = cli.optimum(path, *options)
    saving = [*options, "--checkpoint", "saved", "--work-limit", 5 * 10**7]
    assert cli.solve(path, *saving, launcher=mpirun(3))["stopped_by"] == "work"
    assert cli.solve(path, *saving, "--resume", "saved")["stopped_by"] == "work"
    result = cli.solve(path, *options, "--resume", "saved", launcher=mpirun(2))
    assert (result["status"], result["value"]) == ("optimal", expected)


def test_a_count_is_saved_by_several_ranks_and_goes_on_without_loss(cli, mpirun):
    path = cli.write("duration\n" + "1\n" * 10)
    options = ["--all-optima", "--checkpoint", "saved", "--checkpoint-every", 0.002]
    piece = cli.solve(path, *options, "--work-limit", 2 * 10**7, launcher=mpirun(3))
    assert (piece["stopped_by"], piece["optima"] > 1) == ("work", True)
    assert cli.solve(path, *options, "--resume", "saved", launcher=mpirun(2))["optima"] == 3628800


def methods(cli, path, *options):
    done = cli.run("solve", path, "--threads", 1, "--log-search", *options, check=True)
    return [line.split(maxsplit=1)[1] for line in done.stderr.splitlines()]


@pytest.mark.parametrize("recipe", [("tardiness", "--jobs", 200), ("release", "--spread", 30)])
def test_saving_does_not_change_the_method(cli, recipe):
    path = cli.generate(*recipe)
    assert methods(cli, path, "--checkpoint", "saved") == methods(cli, path) != []
    assert cli.optimum(path, "--resume", "saved") == cli.optimum(path)


def test_a_resumed_proof_is_given_up_as_a_fresh_one_is(cli, root):
    words = [root / "tests/fixtures/search/resume.json", "--round", "nearest", "--threads", 1]
    assert cli.solve(*words, "--checkpoint", "saved", "--work-limit", 2 * 10**8)["stopped_by"]
    assert cli.solve(*words, "--resume", "saved", "--work-limit", 10**10)["status"] == "infeasible"


@pytest.mark.parametrize("threads", [1, 2])
def test_many_short_pieces_finish_a_proof(cli, root, threads):
    words = [root / "tests/fixtures/search/pieces.json", "--threads", threads]
    words += ["--checkpoint", "saved", "--work-limit", 6 * 10**8]
    results = [cli.solve(*words)]
    while results[-1]["stopped_by"] and len(results) < 40:
        results.append(cli.solve(*words, "--resume", "saved"))
    assert (len(results) > 1, results[-1]["status"], results[-1]["value"]) == (
        True,
        "optimal",
        2234,
    )


def test_twenty_kills_at_random_moments_each_resume_to_the_optimum(cli):
    moments = random.Random(1)
    cases = [
        (cli.generate("ta018", name="shop"), []),
        (cli.generate("flowshop", "--jobs", 17, "--machines", 3, name="plain"), ["--plain"]),
        (cli.generate("jobshop", "--jobs", 9, "--machines", 9, name="jobs"), []),
        (cli.generate("tsp", "--size", 80, name="tour"), []),
    ]
    for path, options in cases:
        whole = cli.solve(path, *options)
        for kill in range(5):
            folder = cli.folder / f"{path.name}-{kill}"
            process = cli.start(
                "solve", path, *options, "--checkpoint", folder, "--checkpoint-every", 0.005
            )
            wait_for(folder / "checkpoint")
            time.sleep(moments.uniform(0, whole["seconds"]))
            process.kill()
            process.communicate()
            assert (
                cli.optimum(path, *options, "--resume", folder, "--threads", 1 + kill % 3)
                == whole["value"]
            )


def test_a_damaged_or_foreign_checkpoint_is_refused_and_left_alone(cli):
    path = cli.generate("ta005")
    cli.solve(path, "--checkpoint", "saved")
    file = cli.folder / "saved/checkpoint"
    good = file.read_bytes()
    for option in ("--resume", "--checkpoint"):
        assert "another instance" in cli.refusal(path, option, "saved", "--objective", "flowtime")
        assert file.read_bytes() == good
    file.write_bytes(good[:-1])
    assert "damaged" in cli.refusal(path, "--resume", "saved", "--checkpoint", "saved")
    assert file.read_bytes() == good[:-1]


def test_two_solves_cannot_save_to_one_folder(cli):
    path = cli.generate("ta051")
    first = cli.start("solve", path, "--checkpoint", "saved")
    try:
        wait_for(cli.folder / "saved/checkpoint")
        assert "another solve is saving to saved" in cli.refusal(path, "--checkpoint", "saved")
    finally:
        first.kill()
        first.communicate()
    assert cli.solve(path, "--checkpoint", "saved", "--time-limit", 0)["stopped_by"] == "time"


def test_a_full_disk_keeps_the_last_checkpoint_and_the_search_goes_on(cli):
    def little_room():
        resource.setrlimit(resource.RLIMIT_FSIZE, (2000, 2000))

    path = cli.generate("flowshop", "--jobs", 16, "--machines", 3)
    options = ["--plain", "--json", "--checkpoint", "saved", "--checkpoint-every", 0]
    done = cli.run("solve", path, *options, preexec_fn=little_room)
    assert (done.returncode, json.loads(done.stdout)["status"]) == (0, "optimal")
    assert "the previous checkpoint stands" in done.stderr
    assert [file.name for file in (cli.folder / "saved").iterdir()] == ["checkpoint"]
    assert cli.optimum(path, "--resume", "saved") == json.loads(done.stdout)["value"]


def test_a_checkpoint_of_format_one_still_resumes(cli, root):
    # It was saved part way through a plain search, so the optimum must come from its open labels.
    path = root / "examples/print-shop.csv"
    whole = cli.solve(path, "--plain")
    resumed = cli.solve(path, "--plain", "--resume", root / "tests/fixtures/checkpoint-1")
    assert (resumed["status"], resumed["value"]) == ("optimal", whole["value"])
    assert resumed["stats"]["kept"] == whole["stats"]["kept"]


def write_ring(path, cities, last_gap):
    """A matrix whose last two cities alone know `last_gap`."""
    rows = [[min((a - b) % cities, (b - a) % cities) for b in range(cities)] for a in range(cities)]
    rows[-1][-2] = rows[-2][-1] = last_gap
    path.write_text(json.dumps({"problem": "tsp", "distances": rows}))
    return path


def test_a_large_tours_checkpoint_knows_every_distance(cli):
    ring = write_ring(cli.folder / "ring.json", 520, 1)
    other = write_ring(cli.folder / "other.json", 520, 0)
    assert cli.optimum(ring, "--checkpoint", "saved") == 520
    assert "another instance" in cli.refusal(other, "--resume", "saved")


# The stored checkpoint proves 520, and its fingerprint covers only the first 513 cities.
@pytest.mark.parametrize(("last_gap", "optimum"), [(1, 520), (0, 519)])
def test_a_partial_fingerprint_gives_a_solution_and_no_bound(cli, root, last_gap, optimum):
    ring = write_ring(cli.folder / "ring.json", 520, last_gap)
    stored = root / "tests/fixtures/checkpoint-1-ring"
    at_once = cli.solve(ring, "--resume", stored, "--plain", "--time-limit", 0)
    assert (at_once["status"], at_once["value"]) == ("feasible", optimum)
    result = cli.solve(ring, "--resume", stored)
    assert (result["status"], result["value"], result["bound"]) == ("optimal", optimum, optimum)
    assert "its solution was checked and kept" in result["notes"][-1]


def test_a_stored_bound_does_not_outlive_a_short_cut(cli, root):
    # Two free roads among the last cities give a tour that the stored one does not know.
    document = json.loads(write_ring(cli.folder / "ring.json", 520, 1).read_text())
    for one, other in ((514, 516), (515, 517)):
        document["distances"][one][other] = document["distances"][other][one] = 0
    path = cli.write(json.dumps(document))
    assert cli.optimum(path, "--resume", root / "tests/fixtures/checkpoint-1-ring") == 518


def test_a_checkpoint_of_format_one_that_does_not_match_is_never_lost(cli, root):
    shutil.copytree(root / "tests/fixtures/checkpoint-1-ring", cli.folder / "saved")
    stored = (cli.folder / "saved/checkpoint").read_bytes()
    ring = write_ring(cli.folder / "ring.json", 520, 0)
    assert "another instance" in cli.refusal(ring, "--checkpoint", "saved")
    assert "does not fit" in cli.refusal(cli.generate("tsp"), "--resume", "saved")
    for _ in range(2):
        assert cli.optimum(ring, "--resume", "saved", "--checkpoint", "saved") == 519
    assert [file.read_bytes() for file in cli.folder.glob("saved/checkpoint-*")] == [stored]


@pytest.mark.parametrize("kind", ["tsp", "sop", "vrp", "jobshop", "parallel", "qap", "lop"])
def test_a_stored_solution_of_another_problem_is_refused(cli, root, kind):
    path = cli.generate(kind, "--size", 7)
    problem = ["--problem", kind] if kind == "lop" else []
    for stored in sorted(root.glob("tests/fixtures/checkpoint-1*")):
        done = cli.run("solve", path, *problem, "--resume", stored, "--json")
        if done.returncode == 0:
            assert json.loads(done.stdout)["value"] == cli.optimum(path, *problem)
        else:
            assert (done.returncode, "another instance" in done.stderr) == (2, True)


def test_a_frontier_search_goes_on_where_it_stopped(cli):
    columns = 6
    points = [[10 * (place % columns), 10 * (place // columns)] for place in range(60)]
    path = cli.folder / "grid.json"
    path.write_text(json.dumps({"problem": "tsp", "points": points}))
    whole = cli.solve(path, "--all-optima")
    # The Hamiltonian cycles of a 6 by 10 grid.
    assert whole["optima"] == 1024028
    saving = ["--all-optima", "--checkpoint", "saved"]
    part = cli.solve(path, *saving, "--work-limit", 3 * 10**8)
    assert 1 < part["optima"] < whole["optima"]
    # This run is stopped while it prepares, and must save the search again.
    cli.solve(path, *saving, "--resume", "saved", "--time-limit", 0)
    resumed = cli.solve(path, *saving, "--resume", "saved")
    assert resumed["optima"] == whole["optima"]
    assert (
        resumed["stats"]["expanded"]
        < whole["stats"]["expanded"] + part["stats"]["expanded"] / 2 + 1e5
    )


@pytest.mark.parametrize(
    ("name", "value", "note"),
    [("roads", 100010, "--forbidden none"), ("jobs", 5.859874482, "checked and kept")],
)
def test_stored_results_and_checkpoints_of_marks_and_floats_still_open(
    cli, root, name, value, note
):
    stored = root / "tests/fixtures/literal-1" / name
    instance = stored.with_suffix(".csv")
    resumed = cli.solve(instance, "--resume", stored)
    assert (resumed["value"], resumed["bound"]) == (value, value)
    assert note in resumed["notes"][-1]
    assert ": valid" in cli.run("verify", instance, stored.with_suffix(".json"), check=True).stdout
    wrong = json.loads(stored.with_suffix(".json").read_text())
    wrong["value"] = wrong["bound"] = round(wrong["value"] - 0.0001234567891, 14)
    assert cli.run("verify", instance, cli.write(json.dumps(wrong), "wrong.json")).returncode != 0
