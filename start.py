"""Set up a private environment beside this file, then run the course or one of its checks.

python start.py [OPTIONS]   open the course; any arguments go to `doe-teach`
python start.py test        pytest, the docstring examples and every notebook
python start.py browser     the tests that drive Chromium
python start.py lint        ruff and mypy
python start.py refresh     re-execute and clean notebooks for a commit
python start.py benchmark   speed, as ratios to peers
"""

import hashlib
import os
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent
TASKS = {
    "test": ["-m pytest --nbval --nbval-current-env -n auto --maxprocesses 4 --dist loadfile"],
    "browser": ["-m pytest -o addopts= -o testpaths=tests/browser"],
    "lint": ["-m ruff check", "-m ruff format --check --exclude *.ipynb", "-m mypy"],
    "refresh": ["tools/refresh.py"],
    "benchmark": ["tests/benchmarks/run.py"],
}


def environment(develop: bool) -> Path:
    """The environment's Python. It is installed again only when pyproject.toml has changed."""
    folder = Path(os.environ.get("DOE_TEACH_VENV") or ROOT / ".venv").absolute()
    python = folder / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
    stamp = folder / ("installed-dev" if develop else "installed")
    wanted = hashlib.sha256(bytes(ROOT) + (ROOT / "pyproject.toml").read_bytes()).hexdigest()
    if not (python.exists() and stamp.exists() and stamp.read_text() == wanted):
        print(f"Installing into {folder}. The first time takes a few minutes.", flush=True)
        venv.create(folder, with_pip=True, symlinks=os.name != "nt")
        install = [str(python), "-m", "pip", "install", "-q", "-e", ".[dev]" if develop else "."]
        if subprocess.call(install, cwd=ROOT):
            sys.exit("The installation failed; see pip's message above, then try again.")
        stamp.write_text(wanted)
    return python


def main(arguments: list[str]) -> int:
    if sys.version_info < (3, 11):  # noqa: UP036 (this file may be run by any Python)
        sys.exit("doe_teach needs Python 3.11 or later.")
    if arguments[:1] in (["-h"], ["--help"]):
        print(__doc__)
        return 0
    if arguments and arguments[0] in TASKS:
        python = str(environment(develop=True))
        commands = [[python, *task.split(), *arguments[1:]] for task in TASKS[arguments[0]]]
        return int(any([subprocess.call(command, cwd=ROOT) for command in commands]))
    command = [str(environment(develop=False)), "-m", "doe_teach", *arguments]
    if os.name == "posix":
        os.execv(command[0], command)
    return subprocess.call(command)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
