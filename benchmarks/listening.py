"""Always-on listening: the orders as one stream, wake phrases that are heard, and false accepts in read speech."""

from itertools import cycle
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
from tasks import DATA, ROOT, grammar_of, heading, points, recordings, row

from dashvox import SAMPLE_RATE, Listening, Recognizer, read_audio
from dashvox.corpus import load_samples, read_corpus
from dashvox.files.audio import to_pcm

ALWAYS = Listening(always_on=True)
WAKE_PHRASE = "hello dashboard"
_NOISE_BELOW_DB = 30  # the speech's peak


def stream_of_orders() -> None:
    """Gaps of one to three seconds of car noise. The end of the speech is where the single file's last word ends."""
    recognizer, rng = Recognizer(grammar_of("orders")), np.random.default_rng(0)
    orders, noise = recordings("orders"), read_audio(next((DATA / "noise" / "test").glob("car.*"))).astype(float)
    pieces = []
    for samples, _ in orders:
        gap = noise.take(rng.integers(len(noise)) + np.arange(int(rng.uniform(1, 3) * SAMPLE_RATE)), mode="wrap")
        pieces += [to_pcm(gap / gap.std() * np.abs(samples / 10 ** (_NOISE_BELOW_DB / 20)).max()), samples]
    starts = np.cumsum([len(piece) for piece in pieces])[::2]
    singles = [recognizer.recognize(samples) for samples, _ in orders]
    heard = [result for result in recognizer.decode(np.concatenate([*pieces, pieces[0]]), ALWAYS) if result.accepted]
    owners = np.searchsorted(starts, [result.words[-1].start_sample for result in heard]) - 1
    streamed = dict(zip(owners.tolist(), heard, strict=True))
    delays = [
        (result.decided_sample - starts[number] - singles[number].words[-1].end_sample) / SAMPLE_RATE
        for number, result in streamed.items()
    ]
    alone = points("orders", ((truth, r) for (_, truth), r in zip(orders, singles, strict=True) if r.accepted))[0]
    together = points("orders", ((orders[number][1], result) for number, result in streamed.items()))[0]
    heading("Accepted, single files", "Accepted, stream", "Extra results", "Delay, median", "Longest", "Over 0.8 s")
    shares = (100 * right / len(orders) for right in (alone, together))
    late = sum(delay > 0.8 for delay in delays)
    row(*shares, len(heard) - len(streamed), f"{np.median(delays):.2f} s", f"{max(delays):.2f} s", late)


def wake_phrases() -> None:
    """A sentence's first three words serve as its wake phrase, and the rest as its grammar."""
    talk = [samples for samples, _ in recordings("outside-orders")]
    heading("Task", "Sentences", "Accepted", "Right after other talk")
    for task in ("orders", "orders-car", "orders-kitchen", "learners"):
        clean, heard = task.split("-")[0], []
        transcriber = Recognizer(grammar_of(clean))
        for (samples, _), (original, _), other in zip(recordings(task), recordings(clean), cycle(talk)):
            if len(words := transcriber.recognize(original).text.split()) < 5:
                continue
            with TemporaryDirectory() as folder:
                grammar = Path(folder) / "rest.jsgf"
                grammar.write_text(f'#JSGF V1.0;\ngrammar rest;\npublic <rest> = "{" ".join(words[3:])}";', "utf-8")
                recognizer = Recognizer(grammar, wake_phrase=" ".join(words[:3]))
            before = to_pcm(other * (samples.max() / other.max()))
            inputs = samples, np.concatenate([before, samples])
            heard.append([any(result.accepted for result in recognizer.decode(own, ALWAYS)) for own in inputs])
        row(f"`{task}`", len(heard), *(100 * np.mean(heard, axis=0)))


def false_accepts() -> None:
    utterances = [u for number, u in enumerate(read_corpus(DATA / "train" / "en-read")) if number % 160 < 10]
    speech = np.concatenate(list(load_samples(utterances)))[: 3600 * SAMPLE_RATE]
    heading("Wake phrase", "Hours", "False accepts", "What was accepted")
    for phrase in (None, WAKE_PHRASE):
        results = Recognizer(ROOT / "examples" / "car.jsgf", wake_phrase=phrase).decode(speech, ALWAYS)
        accepted = [result.text for result in results if result.accepted]
        row(phrase or "none", len(speech) / SAMPLE_RATE / 3600, len(accepted), "; ".join(accepted[:8]))


if __name__ == "__main__":
    stream_of_orders()
    wake_phrases()
    false_accepts()
