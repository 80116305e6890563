"""The native engine beside PocketSphinx, on the orders, in one run. Needs `pip install pocketsphinx`.

Each is run through its command line on one file and on all. The difference leaves out start-up.
"""

import resource
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from tasks import DATA, grammar_of, heading, recordings, row, scorer

from dashvox import SAMPLE_RATE

COMMANDS = {
    "Dashvox": [str(Path(sys.executable).with_name("dashvox")), "recognize", "--json"],
    "PocketSphinx": [sys.executable, str(DATA.parent / "bench" / "pocketsphinx_peer.py")],
}


def processor_seconds(command: list[str], files: list[str]) -> float:
    before = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
    subprocess.run([*command, "--grammar", str(grammar_of("orders")), *files], check=True, capture_output=True)
    return sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before


def main() -> None:
    audio_s = sum(len(samples) for samples, _ in recordings("orders")[1:]) / SAMPLE_RATE
    with TemporaryDirectory() as folder:
        files = list(scorer.render(scorer.TASKS["orders"], DATA, Path(folder), 1))
        ours, theirs = (processor_seconds(own, files) - processor_seconds(own, files[:1]) for own in COMMANDS.values())
    heading("Audio, s", *(f"{name}, s" for name in COMMANDS), "Times as fast")
    row(audio_s, f"{ours:.2f}", theirs, theirs / ours)


if __name__ == "__main__":
    main()
