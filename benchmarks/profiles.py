"""`dashvox adapt` on each driver: errors in their other recordings, before and after."""

import time

import numpy as np
from drivers import Condition, drivers
from tasks import grammar_of, heading, row, with_interval
from training_speech import aligner_for

from dashvox import Listening, Recognizer
from dashvox.adaptation import selection
from dashvox.adaptation.voice import Voice
from dashvox.modelfile import load_model


def main() -> None:
    heading("Model", "Condition", "Words", "Errors before", "After", "Worst speaker", "Longest, s")
    for name in ("en-lda", "en"):
        model, stream = load_model(name), Recognizer(grammar_of("accents"), model=name).stream(Listening())
        for condition in (Condition(), Condition(other_channel=True, snr_db=10)):
            everyone, counts, seconds = drivers(condition), [], []
            for driver in everyone:
                start = time.perf_counter()
                voice = selection.adapt(aligner_for(model, driver.enrolment), driver.enrolment).voice
                seconds.append(time.perf_counter() - start)
                counts.append([driver.errors(stream, model, tried) for tried in (Voice(model.mean_prior), voice)])
            words = sum(len(driver.tests) for driver in everyone)
            totals = (with_interval(total, words) for total in np.sum(counts, axis=0))
            row(f"`{name}`", condition, words, *totals, f"{np.diff(counts).max():+}", max(seconds))


if __name__ == "__main__":
    main()
