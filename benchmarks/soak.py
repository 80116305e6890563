"""A few minutes of orders, over and over: a day through the native decoder, and an hour through the firmware."""

import resource
from collections.abc import Sequence
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np
from tasks import grammar_of, heading, points, recordings, row

from dashvox import SAMPLE_RATE, Listening, Recognizer, Result
from dashvox.engines.emulator import Emulator
from dashvox_codegen.folder import open_build

NEAR_THE_WRAP = Listening(always_on=True, first_sample=2**32 - 60 * SAMPLE_RATE)
ORDERS = recordings("orders")[::7]
PIECES = [np.append(samples, np.zeros(SAMPLE_RATE, np.int16)) for samples, _ in ORDERS]
LAP, ENDS = np.concatenate(PIECES), np.cumsum([len(piece) for piece in PIECES])


def understood(results: Sequence[Result], lap: int) -> str:
    """A result counts for the order that its last word's time falls in."""
    pairs: list[tuple[Any, Result]] = []
    for result in filter(lambda result: result.accepted, results):
        own, sample = divmod(result.words[-1].start_sample - NEAR_THE_WRAP.first_sample, len(LAP))
        pairs += [(ORDERS[int(np.searchsorted(ENDS, sample))][1], result)] * (own == lap)
    return f"{points('orders', pairs)[0] if pairs else 0} of {len(ORDERS)}"


def main() -> None:
    recognizer = Recognizer(grammar_of("orders"))
    heading("Engine", "Hours", "Understood, first lap", "Last lap", "Growth of memory")
    stream, laps = recognizer.stream(NEAR_THE_WRAP), -(-24 * 3600 * SAMPLE_RATE // len(LAP))
    first, before = stream.feed(LAP), resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    for _ in range(laps - 1):
        last = stream.feed(LAP)
    grown = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss - before
    row(
        "native", laps * len(LAP) / SAMPLE_RATE / 3600, understood(first, 0), understood(last, laps - 1), f"{grown} KiB"
    )

    laps = -(-3600 * SAMPLE_RATE // len(LAP))
    with TemporaryDirectory() as folder:
        recognizer.build(folder, "cortex-a53")
        with Emulator(open_build(Path(folder))) as emulator:
            results = emulator.replay(hour := np.tile(LAP, laps), NEAR_THE_WRAP).results
    row("firmware", len(hour) / SAMPLE_RATE / 3600, understood(results, 0), understood(results, laps - 1), "no heap")
    print("Equal to the native decoder:", results == list(recognizer.decode(hour, NEAR_THE_WRAP)))


if __name__ == "__main__":
    main()
