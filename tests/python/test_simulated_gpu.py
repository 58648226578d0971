"""The command on a simulated GPU, and the script that runs it there."""

import json
import os
import subprocess
import sys

import pytest


@pytest.fixture
def simulate(simulated, root, build):
    """What scripts/simulate runs once it has built."""

    def run(*arguments):
        words = [sys.executable, "-B", root / "tests/simulator/simulate.py", "--build", build]
        return subprocess.run(
            [str(word) for word in (*words, *arguments)],
            cwd=simulated.folder,
            capture_output=True,
            text=True,
        )

    return run


def test_the_simulator_passes_its_own_tests(simulate):
    done = simulate("--selftest")
    assert (done.returncode, "FAIL" in done.stdout) == (0, False), done.stdout + done.stderr


def test_a_proof_runs_on_the_tuned_kernel_and_names_its_ranges(simulate, simulated):
    path = simulated.generate("ta014")
    done = simulate("--json", "counts.json", "--strict", "--", "solve", path, "--engine", "cuda")
    assert (done.returncode, "1377" in done.stdout) == (0, True), done.stderr
    assert "No GPU ran this" in done.stderr
    counts = json.loads((simulated.folder / "counts.json").read_text())
    assert "MakespanExplorer<10, false>" in counts["kernels"][0]["name"]
    assert any(part["name"].startswith("target ") and part["launches"] for part in counts["ranges"])


def test_the_result_names_the_engine_that_ran(simulated):
    path = simulated.generate("ta011")
    assert simulated.solve(path, "--engine", "cuda")["engine"] == "cuda-emulated"
    assert simulated.solve(path, "--engine", "cuda", "--gap", 0.5)["engine"] == "cpu"


@pytest.mark.parametrize("recipe", [["ta011"], ["jobshop", "--jobs", 8], ["tsp", "--size", 60]])
def test_auto_makes_no_driver_call_on_a_short_solve(simulated, recipe):
    environment = os.environ | {"PTXSIM_JSON": "counts.json"}
    result = simulated.solve(simulated.generate(*recipe), "--threads", 1, env=environment)
    counted = json.loads((simulated.folder / "counts.json").read_text())["counted"]
    assert (result["engine"], counted["device_surveys"], counted["allocations"]) == ("cpu", 0, 0)


def test_one_process_shares_a_proof_between_its_gpus(simulate, simulated, monkeypatch):
    monkeypatch.setenv("PTXSIM_MULTIPROCESSORS", "1")
    words = ["solve", simulated.generate("ta030"), "--engine", "cuda", "--threads", 1, "--json"]
    done = simulate("--json", "counts.json", "--devices", 2, "--", *words)
    assert json.loads(done.stdout)["bound"] == 2178, done.stderr
    counts = json.loads((simulated.folder / "counts.json").read_text())
    assert counts["counted"]["bytes_between_devices"] > 0
    # The two GPUs work at the same time. These estimates follow from the counts alone.
    each = counts["estimated_kernel_seconds_by_device"]
    assert max(each) < counts["estimated_seconds"]["without_host"] < sum(each)


def test_a_driver_that_is_too_old_is_named_and_a_missing_one_is_no_fault(simulated):
    old = os.environ | {"PTXSIM_DRIVER_VERSION": "11040"}
    reason = "driver is too old: it supports CUDA 11.4"
    assert reason in simulated.run("devices", env=old).stdout
    # This shop's stages grow until `auto` asks for a GPU.
    path = simulated.generate("flowshop", "--jobs", 21, "--machines", 3)
    words = ["solve", path, "--plain", "--threads", 1]
    done = simulated.run(*words, "--engine", "cuda", env=old)
    assert (done.returncode, reason in done.stderr) == (2, True)
    assert reason in simulated.run(*words, env=old).stderr
    done = simulated.run(*words, env=os.environ | {"PTXSIM_DRIVER_VERSION": "0"})
    assert (done.returncode, done.stderr) == (0, "")


def test_a_far_proof_beside_its_rivals_runs_to_its_limit(simulated):
    path = simulated.generate("flowshop", "--jobs", 20, "--machines", 40)
    result = simulated.solve(path, "--engine", "cuda", "--threads", 2, "--time-limit", 4)
    assert (result["stopped_by"], result["bound"] < result["value"]) == ("time", True)


def test_a_fault_gives_a_warning_and_the_best_solution(simulated):
    environment = os.environ | {"PTXSIM_FAIL_AFTER": "40"}
    path = simulated.generate("ta011")
    done = simulated.run("solve", path, "--engine", "cuda", "--json", env=environment)
    result = json.loads(done.stdout)
    assert (done.returncode, result["status"], result["stopped_by"]) == (0, "feasible", "device")
    assert result["bound"] <= 1582 <= result["value"]
    assert "the GPU failed" in done.stderr
