"""What the command makes of mpirun and srun, and of the GPUs that they give each task."""

import json
import os

import pytest

SRUN = {"SLURM_STEP_NUM_TASKS": "8", "SLURM_STEP_NUM_NODES": "1", "SLURM_LOCALID": "3"}


def each_rank(mpirun, ranks, script):
    """A launcher in which the shell runs this before the command, with the rank in $RANK."""
    return [*mpirun(ranks), "bash", "-c", f'RANK=$OMPI_COMM_WORLD_RANK; {script}; exec "$@"', "-"]


@pytest.fixture
def shops(cli):
    for rank, name in enumerate(("ta001", "ta002")):
        (cli.folder / str(rank)).mkdir()
        cli.generate(name, name=f"{rank}/shop.txt")


@pytest.mark.usefixtures("shops")
@pytest.mark.parametrize(
    ("script", "cause"),
    [
        ('set -- "$@" $RANK/shop.txt', "1/shop.txt on rank 1 is not the same as 0/shop.txt"),
        ('cd $RANK; set -- "$@" shop.txt', "shop.txt on rank 1 is not the same as shop.txt"),
        ('set -- "$@" 0/shop.txt --gap 0.000$RANK', "rank 1 `solve FILE --gap=0.0001`"),
    ],
)
def test_ranks_with_different_problems_are_refused_or_work_alone(cli, mpirun, script, cause):
    launcher = each_rank(mpirun, 2, script)
    done = cli.run("solve", launcher=launcher)
    assert (done.returncode, done.stdout, done.stderr.count(cause)) == (2, "", 1), done.stderr
    assert "--no-mpi" in done.stderr
    done = cli.run("solve", "--json", "--no-mpi", launcher=launcher)
    values = sorted(json.loads(line)["value"] for line in done.stdout.splitlines())
    assert values == ([1278, 1278] if "gap" in script else [1278, 1359])


@pytest.mark.usefixtures("shops")
@pytest.mark.parametrize(
    "script",
    [
        'cp 0/shop.txt copy$RANK; set -- "$@" copy$RANK --threads $((RANK + 1))',
        'cd 0; [[ $RANK = 0 ]] || cd /; set -- "$@" shop.txt',
        'exec <0/shop.txt; set -- "$@" -',
    ],
)
def test_ranks_may_have_copies_of_the_file_or_none(cli, mpirun, script):
    done = cli.run("solve", "--json", launcher=each_rank(mpirun, 2, script))
    assert json.loads(done.stdout)["value"] == 1278, done.stderr


@pytest.mark.usefixtures("shops")
def test_one_ranks_bad_option_ends_them_all(cli, mpirun):
    launcher = each_rank(mpirun, 2, 'set -- "$@" --threads $((1 - RANK))')
    done = cli.run("solve", "0/shop.txt", launcher=launcher)
    assert (done.returncode, done.stderr.count("stagewise: --threads")) == (2, 1)


def test_plain_srun_is_refused_unless_each_task_is_to_work_alone(cli):
    path = cli.generate("ta001")
    done = cli.run("solve", path, "--checkpoint", "saved", env=os.environ | SRUN)
    assert (done.returncode, "srun --mpi=pmix" in done.stderr) == (2, True)
    assert not (cli.folder / "saved").exists()
    assert cli.solve(path, "--no-mpi", env=os.environ | SRUN)["value"] == 1278
    for alone in ({"SLURM_NTASKS": "8"}, SRUN | {"SLURM_PTY_PORT": "1"}):
        assert cli.solve(path, env=os.environ | alone)["value"] == 1278


@pytest.mark.usefixtures("mpirun")
def test_the_launcher_of_another_mpi_library_is_refused(cli):
    environment = os.environ | {"PMI_SIZE": "4", "OMPI_MCA_ess_singleton_isolated": "1"}
    done = cli.run("solve", cli.generate("ta001"), env=environment | {"OMPI_MCA_btl": "self"})
    assert (done.returncode, "started 4 tasks, but MPI sees 1" in done.stderr) == (2, True)


def test_ranks_that_leave_cores_idle_get_one_warning(cli, mpirun):
    if len(os.sched_getaffinity(0)) < 2:
        pytest.skip("this machine has one core")
    path = cli.generate("ta001")
    bound = [*mpirun(2), "taskset", "-c", min(os.sched_getaffinity(0))]
    assert cli.run("solve", path, launcher=bound).stderr.count("bound this task to one core") == 1
    assert cli.run("solve", path, "--threads", 1, launcher=bound).stderr == ""
    assert cli.run("devices", launcher=bound).stdout.count(": 1 threads") == 3


@pytest.mark.parametrize(
    ("script", "shares"),
    [
        ("export PTXSIM_DEVICES=4", ["GPU 0, GPU 2", "GPU 1, GPU 3"]),
        ("export PTXSIM_FIRST_DEVICE=$RANK", ["GPU 0", "GPU 0"]),
        ("true", ["1/2 of GPU 0", "1/2 of GPU 0"]),
    ],
)
def test_ranks_share_a_gpu_only_if_it_is_the_same_one(simulated, mpirun, script, shares):
    lines = simulated.run("devices", launcher=each_rank(mpirun, 2, script)).stdout.splitlines()
    assert [line.partition("GiB, ")[2] for line in lines if line.startswith("rank")] == shares


def test_each_rank_checks_its_own_gpu_in_exclusive_mode(simulated, mpirun):
    # The other rank's GPU is busy. The stages grow until `auto` opens its own. That one passes
    # its check and is used, until a planted fault spares the simulator the rest.
    script = "export PTXSIM_DEVICES=2 PTXSIM_BUSY_DEVICES=$((2 - RANK)) PTXSIM_JSON=$RANK.json"
    launcher = each_rank(mpirun, 2, script + " PTXSIM_MEMORY=4000000 PTXSIM_FAIL_AFTER=600")
    path = simulated.generate("flowshop", "--jobs", 22, "--machines", 3)
    done = simulated.run("solve", path, "--plain", "--threads", 1, launcher=launcher)
    assert (done.returncode, "optimal" in done.stdout) == (0, True)
    assert ("left out" in done.stderr, "the GPU failed" in done.stderr) == (False, True)
    for rank in (0, 1):
        counts = json.loads((simulated.folder / f"{rank}.json").read_text())
        assert counts["estimated_kernel_seconds_by_device"][rank] > 0


def test_the_selftest_finds_a_fault_on_another_ranks_gpu(simulated, mpirun):
    script = "export PTXSIM_DEVICES=2 PTXSIM_FAIL_AFTER=$((RANK * 3))"
    done = simulated.run("selftest", launcher=each_rank(mpirun, 2, script))
    assert (done.returncode, "FAILED: rank 1: on GPU 1" in done.stdout) == (1, True)
