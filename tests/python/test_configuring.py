"""Configuring the build on machines that lack something. Nothing of the product is compiled."""

import os
import re
import shutil
import subprocess

import pytest


@pytest.fixture
def configure(root, tmp_path):
    def run(*options, **environment):
        words = ["cmake", "-S", root, "-B", tmp_path / "out", "-DSTAGEWISE_MPI=OFF", *options]
        inherited = {name: value for name, value in os.environ.items() if name != "CUDAARCHS"}
        return subprocess.run(
            list(map(str, words)), capture_output=True, text=True, env=inherited | environment
        )

    return run


def script(path, body):
    path.write_text(f"#!/bin/sh\n{body}\n")
    path.chmod(0o755)
    return str(path)


def test_an_nvcc_that_rejects_the_host_compiler_gives_a_cpu_build(configure, tmp_path):
    body = '[ "$1" = --version ] && echo "release 12.4" && exit; echo "unsupported GNU"; exit 1'
    done = configure(CUDACXX=script(tmp_path / "nvcc", body))
    assert (done.returncode, "unsupported GNU" in done.stderr) == (0, True), done.stderr
    assert "nvcc rejected the host" in (tmp_path / "out/compile_commands.json").read_text()


@pytest.mark.parametrize(
    ("options", "present", "least", "most"),
    [
        ([], "", {75, 80, 90}, {75, 80, 90, 100, 120}),
        (["-DSTAGEWISE_SIMULATOR=ON"], "8.6 9.0", {80, 90}, {80, 90}),
        (["-DSTAGEWISE_OWN_GPUS=ON"], "9.0", {90}, {90}),
        (["-DSTAGEWISE_OWN_GPUS=ON"], "", {75}, {75}),
    ],
)
def test_a_users_build_has_code_for_each_architecture_and_a_test_build_for_few(
    configure, tmp_path, options, present, least, most
):
    if not shutil.which("nvcc"):
        pytest.skip("there is no CUDA toolkit")
    script(tmp_path / "nvidia-smi", f"for gpu in {present}; do echo $gpu; done")
    assert configure(*options, PATH=f"{tmp_path}:{os.environ['PATH']}").returncode == 0
    commands = (tmp_path / "out/compile_commands.json").read_text()
    built = {int(number) for number in re.findall(r"code=\S*sm_(\d+)", commands)}
    assert least <= built <= most
    newest = min(max(built), 90)
    assert f"code=[compute_{newest},sm_{newest}]" in commands


def test_a_library_that_is_too_old_is_passed_over(configure, tmp_path):
    old = tmp_path / "old"
    old.mkdir()
    (old / "fmtConfig.cmake").write_text('message(FATAL_ERROR "the old one was taken")')
    (old / "fmtConfigVersion.cmake").write_text(
        "set(PACKAGE_VERSION 8.1)\n"
        "if(NOT PACKAGE_VERSION VERSION_LESS PACKAGE_FIND_VERSION)\n"
        "  set(PACKAGE_VERSION_COMPATIBLE TRUE)\n"
        "endif()\n"
    )
    done = configure("-DSTAGEWISE_CUDA=OFF", f"-DCMAKE_PREFIX_PATH={old}")
    assert done.returncode == 0, done.stderr


def test_without_root_a_missing_package_does_not_end_the_script(root, tmp_path):
    script(tmp_path / "dpkg-query", "exit 1")
    code = f"set -eu; source {root}/scripts/common.sh; root_command() {{ false; }}"
    done = subprocess.run(
        ["bash", "-c", f"{code}; install_packages libabsent-dev; echo went on"],
        capture_output=True,
        text=True,
        env=os.environ | {"PATH": f"{tmp_path}:{os.environ['PATH']}"},
    )
    assert (done.stdout, "libabsent-dev" in done.stderr) == ("went on\n", True)
