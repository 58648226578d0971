"""The linter's check of which folders may include which."""

import subprocess
import sys
from pathlib import Path

import pytest

SCRIPT = Path(__file__).parents[2] / "scripts/check_layers.py"


def check(root, includes):
    for name, included in includes.items():
        (root / name).parent.mkdir(parents=True, exist_ok=True)
        (root / name).write_text(f'#include "{included}"\n')
    return subprocess.run([sys.executable, SCRIPT, root], capture_output=True, text=True)


def test_a_family_may_include_the_driver_and_another_family(tmp_path):
    includes = {"host/families/a/a.cpp": "host/families/b/b.hpp"}
    includes["host/families/b/b.hpp"] = "host/driver/searchable.hpp"
    assert check(tmp_path, includes).returncode == 0


@pytest.mark.parametrize(
    ("includes", "cause"),
    [
        ({"cuda/expand.cu": "kernels/models/a.hpp"}, "kernels/models is not below cuda"),
        ({"host/cpu/a.cpp": "cuda/backend.hpp"}, "cuda is not below host/cpu"),
        ({"host/driver/a.cpp": "stagewise/solve.hpp"}, "host/api is not below host/driver"),
        ({"host/new/a.cpp": "kernels/label.hpp"}, "host/new/a.cpp is in no layer"),
        (
            {
                "host/families/a/a.hpp": "host/families/b/b.hpp",
                "host/families/b/b.hpp": "host/families/a/a.hpp",
            },
            "include each other",
        ),
    ],
)
def test_a_broken_layer_is_named(tmp_path, includes, cause):
    done = check(tmp_path, includes)
    assert done.returncode == 1
    assert cause in done.stderr
