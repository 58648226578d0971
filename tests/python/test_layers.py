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


def test_a_problem_may_include_the_portfolio_and_a_simpler_problem(tmp_path):
    includes = {
        "host/problems/path/bound/a.cpp": "host/problems/tour/b.hpp",
        "host/problems/tour/b.hpp": "host/portfolio/searchable.hpp",
        "host/problems/tour/formats/c.cpp": "host/input/tables/d.hpp",
    }
    assert check(tmp_path, includes).returncode == 0


@pytest.mark.parametrize(
    ("file", "included", "cause"),
    [
        ("cuda/stages/a.cu", "kernels/models/tour/a.hpp", "models/tour is not below cuda/stages"),
        ("host/engine/cpu/a.cpp", "host/engine/mpi/a.hpp", "mpi is not below host/engine/cpu"),
        ("host/search/a.cpp", "host/portfolio/a.hpp", "portfolio is not below host/search"),
        ("host/portfolio/a.cpp", "stagewise/solve.hpp", "host/api is not below host/portfolio"),
        ("host/problems/job_shop/a.cpp", "host/input/text/a.hpp", "input/text is not below"),
        ("host/problems/path/a.cpp", "host/problems/tour/formats/a.hpp", "formats is not below"),
        ("host/problems/tour/a.cpp", "host/problems/path/a.hpp", "path is not below"),
        ("host/problems/qap/bound/a.cpp", "host/problems/qap/heuristic/a.hpp", "a bound must"),
        ("host/common/a.cpp", "kernels/label.hpp", "host/common/a.cpp is in no layer"),
        ("kernels/models/tsp/a.hpp", "kernels/label.hpp", "tsp/a.hpp is in no layer"),
        ("host/problems/tour/misc/a.cpp", "kernels/label.hpp", "misc/a.cpp is in no layer"),
    ],
)
def test_a_broken_layer_is_named(tmp_path, file, included, cause):
    done = check(tmp_path, {file: included})
    assert done.returncode == 1
    assert cause in done.stderr
