"""Time and memory of `dashvox train` on a tenth of en-read and on all of it, each from nothing."""

import subprocess
import time
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from tempfile import TemporaryDirectory

import psutil
from tasks import COMMAND, DATA, heading, row
from training_speech import corpus, write_corpus

_POLL_S = 0.2


def measured(arguments: Sequence[str | Path]) -> tuple[float, float, float]:
    """Minutes, and the peak in GB of the main process and of all processes together."""
    start, main, together = time.perf_counter(), 0, 0
    run = psutil.Popen([COMMAND, *arguments], stdout=subprocess.DEVNULL)
    while run.poll() is None:
        with suppress(psutil.NoSuchProcess):
            sizes = [own.memory_info().rss for own in (run, *run.children(recursive=True))]
            main, together = max(main, sizes[0]), max(together, sum(sizes))
        time.sleep(_POLL_S)
    if run.returncode:
        raise subprocess.CalledProcessError(run.returncode, COMMAND)
    return (time.perf_counter() - start) / 60, main / 1e9, together / 1e9


def main() -> None:
    utterances = corpus("en-read")
    heading("Hours of speech", "Minutes", "Main process, GB", "All processes, GB", "Work folder, GB")
    for every in (10, 1):
        speakers = sorted({u.speaker for u in utterances})[::every]
        chosen = [u for u in utterances if u.speaker in speakers]
        with TemporaryDirectory() as name:
            write_corpus(folder := Path(name), chosen)
            figures = measured(["train", "--data", folder, "--noise", DATA / "noise" / "train", "-o", folder / "m.dvm"])
            disk = sum(path.stat().st_size for path in folder.glob("m.dvm.work/**/*")) / 1e9
        hours = sum((u.end_s or 0) - u.start_s for u in chosen) / 3600
        row(hours, figures[0], *(f"{size:.2f}" for size in (*figures[1:], disk)))


if __name__ == "__main__":
    main()
