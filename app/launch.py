"""Set homotomo up in .venv, with the locked versions, and run it. Only Python and pip are needed.

python app/launch.py [ARGUMENTS]        as `homotomo [ARGUMENTS]`: the dashboard by default
python app/launch.py test [ARGUMENTS]   as `pytest [ARGUMENTS]`

Set HOMOTOMO_VENV to keep the environment somewhere else.
"""

import hashlib
import os
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
HOME = Path(os.environ.get("HOMOTOMO_VENV") or ROOT / ".venv").absolute()
PYTHON = HOME / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
LOCK = ROOT / "requirements.lock"


def install(extra: str) -> None:
    """Install the project, unless that was done for the files as they are now."""
    files = (ROOT / "pyproject.toml").read_bytes() + LOCK.read_bytes() + bytes(ROOT)
    stamp, wanted = HOME / f"installed{extra}", hashlib.sha256(files).hexdigest()
    if PYTHON.exists() and stamp.exists() and stamp.read_text() == wanted:
        return
    print(f"Setting up in {HOME}. This takes a minute or two, once.", file=sys.stderr)
    if not (PYTHON.exists() and any(PYTHON.parent.glob("pip*"))):
        venv.create(HOME, with_pip=True, symlinks=os.name != "nt")
    pip = [str(PYTHON), "-m", "pip", "install", "--quiet", "--disable-pip-version-check"]
    subprocess.run([*pip, "-c", str(LOCK), "-e", f".{extra}"], cwd=ROOT, stdout=2, check=True)
    stamp.write_text(wanted)


def main(arguments: list[str]) -> int:
    if sys.version_info < (3, 11):  # noqa: UP036  (this script is the one that may meet an old one)
        sys.exit("homotomo needs Python 3.11 or later.")
    testing = arguments[:1] == ["test"]
    try:
        install("[test]" if testing else "")
    except (OSError, subprocess.CalledProcessError) as error:
        sys.exit(f"Setting up failed: {error}")
    if testing:
        os.chdir(ROOT)
    command = [
        str(PYTHON),
        "-m",
        *(["pytest", *arguments[1:]] if testing else ["homotomo", *arguments]),
    ]
    if os.name != "nt":
        os.execv(PYTHON, command)
    return subprocess.call(command)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
