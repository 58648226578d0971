"""make_environment.py FOLDER [REQUIREMENTS]: a Python environment with pip and these packages."""

import hashlib
import importlib.util
import subprocess
import sys
import urllib.request
import venv
from pathlib import Path

PIP_URL = (
    "https://files.pythonhosted.org/packages/b7/3f/"
    "945ef7ab14dc4f9d7f40288d2df998d1837ee0888ec3659c813487572faa/pip-25.2-py3-none-any.whl"
)
PIP_SHA256 = "6d67a2b4e7f14d8b31b8b52648866fa717f45a1eb70e83002f4331d07e953717"


def fetch_pip(folder: Path) -> Path:
    with urllib.request.urlopen(PIP_URL, timeout=60) as response:
        content = response.read()
    if hashlib.sha256(content).hexdigest() != PIP_SHA256:
        sys.exit(f"{PIP_URL} has the wrong checksum")
    wheel = folder / PIP_URL.rpartition("/")[2]
    wheel.write_bytes(content)
    return wheel


def main() -> None:
    folder = Path(sys.argv[1])
    # Debian and Ubuntu keep ensurepip in a package that only root can install.
    has_pip = importlib.util.find_spec("ensurepip") is not None
    venv.create(folder, symlinks=True, with_pip=has_pip)
    python = str(folder / "bin/python")
    install = ["install", "--quiet", "--disable-pip-version-check"]
    if not has_pip:
        wheel = fetch_pip(folder)
        subprocess.run([python, str(wheel / "pip"), *install, str(wheel)], check=True)
    for requirements in sys.argv[2:]:
        subprocess.run([python, "-m", "pip", *install, "-r", requirements], check=True)


if __name__ == "__main__":
    try:
        main()
    except (OSError, subprocess.CalledProcessError) as error:
        sys.exit(f"cannot make the Python environment {sys.argv[1]}: {error}")
