"""The native engine beside PocketSphinx with its default beams, on the orders, in one run.

Each is run through its command line on one file and on all. The difference leaves out start-up.
"""

import resource
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from tasks import DATA, grammar_of, heading, recordings, row, scorer

from dashvox import SAMPLE_RATE

DASHVOX = [str(Path(sys.executable).with_name("dashvox")), "recognize", "--json", "--model"]
PEER = [sys.executable, str(DATA.parent / "bench" / "pocketsphinx_peer.py"), "--default-beams"]
COMMANDS = {"PocketSphinx": PEER, "en": [*DASHVOX, "en"], "en-small": [*DASHVOX, "en-small"]}


def processor_seconds(command: list[str], files: list[str]) -> float:
    before = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
    subprocess.run([*command, "--grammar", str(grammar_of("orders")), *files], check=True, capture_output=True)
    return sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before


def main() -> None:
    audio_s = sum(len(samples) for samples, _ in recordings("orders")[1:]) / SAMPLE_RATE
    with TemporaryDirectory() as folder:
        files = list(scorer.render(scorer.TASKS["orders"], DATA, Path(folder), 1))
        seconds = [processor_seconds(own, files) - processor_seconds(own, files[:1]) for own in COMMANDS.values()]
    heading(f"{audio_s:.0f} s of audio", "Processor time, s", "Times as fast")
    for name, own in zip(COMMANDS, seconds, strict=True):
        row(name, f"{own:.2f}", seconds[0] / own)


if __name__ == "__main__":
    main()
