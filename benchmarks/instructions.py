"""Flash, RAM, build time and instructions per second of audio, in push-to-talk, so that no frame is skipped."""

import argparse
import resource
import time
from collections import Counter
from pathlib import Path
from tempfile import TemporaryDirectory

from tasks import DATA, grammar_of, heading, recordings, row

from dashvox import SAMPLE_RATE, Listening, Recognizer
from dashvox.engines.emulator import Emulator
from dashvox_codegen.folder import open_build


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--model")
    parser.add_argument("--board", default="cortex-a9")
    parser.add_argument("--task", default="orders")
    parser.add_argument("--files", type=int, default=10, help="spread evenly over the task")
    parser.add_argument("--cities", type=int, help="use this many names of cities.csv as the grammar")
    parser.add_argument("--second-pass", action="store_true")
    parser.add_argument("--functions", action="store_true", help="also list the functions")
    asked = parser.parse_args()
    every = recordings(asked.task)
    chosen = [every[number * len(every) // asked.files][0] for number in range(asked.files)]
    with TemporaryDirectory() as name:
        folder, grammar, lists = Path(name), grammar_of(asked.task), {}
        if asked.cities:
            grammar, lists = folder / "go.jsgf", {"city": folder / "cities.csv"}
            grammar.write_text("#JSGF V1.0 UTF-8 en-US;\ngrammar go;\npublic <go> = [navigate to] <city>;\n")
            lines = (DATA / "grammars" / "cities.csv").read_bytes().splitlines(keepends=True)
            lists["city"].write_bytes(b"".join(lines[: 1 + asked.cities]))
        start = time.perf_counter()
        recognizer = Recognizer(grammar, model=asked.model, lists=lists, second_pass=asked.second_pass)
        manifest = recognizer.build(folder / "out", asked.board)
        seconds = time.perf_counter() - start
        peak = max(resource.getrusage(who).ru_maxrss for who in (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN))
        with Emulator(open_build(folder / "out")) as emulator:
            counts = sum((emulator.count(samples, Listening())[1] for samples in chosen), Counter[str]())
    scale = SAMPLE_RATE / sum(map(len, chosen)) / 1e6
    heading("Million instructions per second", "Flash, bytes", "RAM, bytes", "Build, s", "Build, MiB")
    row(counts.total() * scale, f"{manifest['flash_bytes']:,}", f"{manifest['ram_bytes']:,}", seconds, peak // 1024)
    if asked.functions:
        print(*(f"{count * scale:6.2f} {function}" for function, count in counts.most_common(20)), sep="\n")


if __name__ == "__main__":
    main()
