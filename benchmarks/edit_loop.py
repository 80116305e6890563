"""Seconds for a first build, a build after one changed word, and a second recognition, each as a new process."""

import json
import os
import resource
import subprocess
import sys
import time
from pathlib import Path
from tempfile import TemporaryDirectory

from tasks import DATA, heading, row

CAR = Path(__file__).parents[1] / "examples" / "car.jsgf"
CITIES = "#JSGF V1.0 UTF-8 en-US;\ngrammar go;\npublic <go> = [navigate to] <city>;\n"
RECORDING = "/usr/share/pocketsphinx/test/data/cards/001.wav"


def measure(title: str, folder: Path, *arguments: str) -> None:
    """Each folder has a cache of its own. The bytecode may be kept, as in an installed wheel."""
    variables = os.environ | {"DASHVOX_CACHE": str(folder / "cache"), "PYTHONDONTWRITEBYTECODE": ""}
    command = [str(Path(sys.executable).with_name("dashvox")), *arguments]
    before, start = resource.getrusage(resource.RUSAGE_CHILDREN), time.perf_counter()
    subprocess.run(command, cwd=folder, env=variables, check=True, capture_output=True)
    seconds, after = time.perf_counter() - start, resource.getrusage(resource.RUSAGE_CHILDREN)
    flash = ""
    if arguments[0] == "build":
        flash = f"{-(-json.loads((folder / 'out/manifest.json').read_bytes())['flash_bytes'] // 1024):,}"
    row(title, f"{seconds:.2f}", f"{sum(after[:2]) - sum(before[:2]):.2f}", flash)


def build_twice(title: str, folder: Path, edited: Path, old: str, *options: str) -> None:
    """The new word is in no dictionary."""
    measure(f"{title}: first build", folder, "build", *options, "-o", "out")
    if old not in (text := edited.read_text("utf-8")):
        sys.exit(f"{edited.name}: has no '{old}' to change")
    edited.write_text(text.replace(old, "Zorbingham", 1), "utf-8")
    measure(f"{title}: one word changed", folder, "build", *options, "-o", "out")


def main() -> None:
    heading("Step", "Wall, s", "CPU, s", "Flash, KiB")
    with TemporaryDirectory() as name:
        (grammar := Path(name, CAR.name)).write_bytes(CAR.read_bytes())
        build_twice(CAR.name, Path(name), grammar, "Boston", "-g", CAR.name)
    with TemporaryDirectory() as name:
        for turn in ("first", "second"):
            measure(f"{CAR.name}: {turn} recognize", Path(name), "recognize", "-g", str(CAR), RECORDING)
    with TemporaryDirectory() as name:
        Path(name, "go.jsgf").write_text(CITIES, "utf-8")
        (cities := Path(name, "cities.csv")).write_bytes((DATA / "grammars" / "cities.csv").read_bytes())
        build_twice("24,046 cities", Path(name), cities, "Istanbul", "-g", "go.jsgf", "--list", "city=cities.csv")


if __name__ == "__main__":
    main()
