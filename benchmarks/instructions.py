"""Flash, RAM, build time and instructions per second of audio, in push-to-talk, so that no frame is skipped."""

import argparse
import resource
import time
from pathlib import Path
from tempfile import TemporaryDirectory

from tasks import DATA, accuracy, grammar_of, heading, recordings, row

from dashvox import SAMPLE_RATE, Listening, Recognizer
from dashvox.engines.cycles import CycleModel
from dashvox.engines.emulator import Emulator
from dashvox.engines.instructions import Instructions
from dashvox_codegen.folder import open_build
from dashvox_codegen.schema import Tables

# Products per instruction, of 8-bit, 16-bit and 32-bit values.
LANES = {"cortex-a9": (8, 4, 4), "cortex-a53": (8, 4, 4), "cortex-m55": (16, 8, 4), "cortex-m7": (2, 2, 1)}
LANES["cortex-a55"] = 16, 4, 4
LANES |= dict.fromkeys(("cortex-m4", "cortex-m33"), LANES["cortex-m7"])
_SPECTRUM_PRODUCTS = 2 * 400 + 3 * 64 * 3 * 4 + 128 * 4  # pre-emphasis and window, three passes of twiddles, the split


def floors(tables: Tables, board: str) -> dict[str, float]:
    """Million instructions a second, if a stage did nothing but multiply and accumulate in the widest form."""
    (bytes_, halves, words), steps = LANES[board], 100 / tables.stride
    net_weights = len(tables.net_weights) + 2 * len(tables.net_nibbles)
    sparse = len(tables.sparse_weights_q3) / len(tables.gaussian_costs_q3)  # of a Gaussian; each is added by itself
    per_second = {
        "spectrum": 100 * _SPECTRUM_PRODUCTS / words,
        "mel": 100 * 4 * len(tables.mel_weights_q31) / words,
        "transform": steps * (net_weights / bytes_ + len(tables.lda_weights) / halves),
        "codebook": steps * 2 * (len(tables.gaussian_means_q8) / halves + len(tables.byte_means) / bytes_),
        "mixtures": steps * tables.best_count * (sparse or tables.columns / bytes_),
    }
    return {stage: count / 1e6 for stage, count in per_second.items()}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--model")
    parser.add_argument("--board", default="cortex-a9", choices=list(LANES))
    parser.add_argument("--task", default="orders")
    parser.add_argument("--files", type=int, default=10, help="spread evenly over the task")
    parser.add_argument("--cities", type=int, help="use this many names of cities.csv as the grammar")
    parser.add_argument("--second-pass", action="store_true")
    parser.add_argument("--nbest", type=int, default=1)
    parser.add_argument("--meanings", action="store_true")
    parser.add_argument("--cycles", action="store_true", help="also estimate the cycles")
    parser.add_argument("--max-flash", type=int, help="bytes; the task's accuracy is then given too")
    parser.add_argument("--max-ram", type=int)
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
        manifest = recognizer.build(
            folder / "out", asked.board, nbest=asked.nbest, max_flash=asked.max_flash, max_ram=asked.max_ram
        )
        seconds = time.perf_counter() - start
        peak = max(resource.getrusage(who).ru_maxrss for who in (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN))
        tables = (build := open_build(folder / "out")).tables()
        listening, model = Listening(nbest=asked.nbest, meanings=asked.meanings), None
        if asked.cycles:
            model = CycleModel(build.elf, asked.board)
        counted = cycles = Instructions()
        with Emulator(build) as emulator:
            for samples in chosen:
                counted += emulator.count(samples, listening)[1]
                if model:
                    cycles += emulator.estimate_cycles(samples, listening, 0, model).counts
    scale, frames = SAMPLE_RATE / sum(map(len, chosen)) / 1e6, counted.frame_figures()
    heading("Million instructions a second", "Worst frame / mean", "Flash, KiB", "RAM, KiB", "Build, s", "Build, MiB")
    sizes = (-(-manifest[key] // 1024) for key in ("flash_bytes", "ram_bytes"))
    row(counted.total * scale, frames["worst"] / frames["mean"], *sizes, seconds, peak // 1024)
    least, stages = floors(tables, asked.board), counted.by_stage()
    heading(*stages)
    row(*(f"{n * scale:.2f}" + (f" ({least[stage]:.2f})" if stage in least else "") for stage, n in stages.items()))
    if asked.cycles:
        worst = cycles.frame_figures()["worst"]
        print(f"{cycles.total * scale:.1f} million cycles a second; {worst:,} in the worst frame")
    if asked.max_flash or asked.max_ram:
        print({key: manifest[key] for key in ("gaussians", "states", "max_active")}, accuracy(tables, asked.task))
    if asked.functions:
        print(*(f"{n * scale:6.2f} {function}" for function, n in counted.by_function.most_common(22)), sep="\n")


if __name__ == "__main__":
    main()
