"""Time and memory of `dashvox train` on a tenth of en-read and on all of it, each from nothing."""

import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path
from tempfile import TemporaryDirectory

import psutil
from tasks import DATA, heading, row

from dashvox.corpus import read_corpus

SOURCE = DATA / "train" / "en-read"


def write_part(folder: Path, every: int) -> float:
    """Whole speakers. Returns the hours."""
    utterances = read_corpus(SOURCE)
    speakers = set(sorted({u.speaker for u in utterances})[::every])
    chosen = [u for u in utterances if u.speaker in speakers]
    files: dict[str, dict[str, object]] = {
        "wav.scp": {u.recording.stem: u.recording for u in chosen},
        "segments": {u.name: f"{u.recording.stem} {u.start_s} {u.end_s}" for u in chosen},
        "text": {u.name: " ".join(u.words) for u in chosen},
        "utt2spk": {u.name: u.speaker for u in chosen},
    }
    for name, lines in files.items():
        (folder / name).write_text("".join(f"{key} {value}\n" for key, value in lines.items()), "utf-8")
    return sum((u.end_s or 0) - u.start_s for u in chosen) / 3600


def main() -> None:
    heading("Hours of speech", "Minutes", "Peak memory of all processes, GB")
    for every in (10, 1):
        with TemporaryDirectory() as name:
            hours, start, peak = write_part(Path(name), every), time.perf_counter(), 0
            arguments = "train", "--data", name, "--noise", DATA / "noise" / "train", "-o", Path(name) / "model.dvm"
            run = psutil.Popen([Path(sys.executable).with_name("dashvox"), *arguments], stdout=subprocess.DEVNULL)
            while run.poll() is None:
                with suppress(psutil.NoSuchProcess):
                    peak = max(peak, sum(own.memory_info().rss for own in (run, *run.children(recursive=True))))
                time.sleep(0.2)
            row(hours, "failed" if run.returncode else (time.perf_counter() - start) / 60, peak / 1e9)


if __name__ == "__main__":
    main()
