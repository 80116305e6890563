"""Yao, Yu and Huang's comparison of canonical correlation with other normalisations, over channel and noise."""

from baselines import BASELINES, digit_recognizer
from drivers import Condition, Driver, drivers
from tasks import NOISES, grammar_of, heading, row, with_interval
from training_speech import aligned, corpus, natives

from dashvox import Listening, Recognizer, read_audio
from dashvox.acoustics.modelfile import load_model
from dashvox.adaptation.drivers.correlation import adapt_correlation
from dashvox.adaptation.drivers.references import Choice, References
from dashvox.adaptation.takes import Take, load_takes, make_take
from dashvox.adaptation.voice import Voice
from dashvox.checks.noise import add_noise
from dashvox.corpus import load_samples

CONDITIONS = [Condition(), Condition(other_channel=True), *(Condition(snr_db=snr) for snr in (40, 30, 20, 10, 0))]


def report(title: str, counts: list[int], everyone: list[Driver]) -> None:
    row(title, *(with_interval(count, sum(len(driver.tests) for driver in everyone)) for count in counts))


def compensation(name: str, conditions: list[list[Driver]], examples: list[Take]) -> None:
    model, stream = load_model(name), Recognizer(grammar_of("accents"), model=name).stream(Listening())
    plain, reference = Voice(model.mean_prior), aligned(model, examples)
    methods = {f"correlation, {choice}": References(model, reference, choice).adapt for choice in Choice}
    enrolled = [[(driver, aligned(model, driver.enrolment)) for driver in everyone] for everyone in conditions]
    unadapted = [sum(driver.errors(stream, model, plain) for driver in everyone) for everyone in conditions]
    report(f"`{name}`, no adaptation", unadapted, conditions[0])
    for title, method in (methods | {"correlation, templates": adapt_correlation}).items():
        counts = [sum(d.errors(stream, model, method(model, plain, said)) for d, said in own) for own in enrolled]
        report(title, counts, conditions[0])


def baselines(conditions: list[list[Driver]]) -> None:
    """Their models are re-estimated on speech of which every other utterance has noise."""
    model, utterances, noises = load_model("en-lda"), natives()[::4], list(map(read_audio, NOISES))
    takes = [
        make_take(u, add_noise(samples, noises[n // 2 % len(noises)], 5 + n % 21, u.name) if n % 2 else samples)
        for n, (u, samples) in enumerate(zip(utterances, load_samples(utterances), strict=True))
    ]
    speech = aligned(model, takes)
    for title, normalise in BASELINES.items():
        hear = digit_recognizer(model, normalise, speech)
        counts = [sum((hear(x),) != u.words for driver in own for u, x in driver.tests) for own in conditions]
        report(title, counts, conditions[0])


def main() -> None:
    conditions, examples = list(map(drivers, CONDITIONS)), load_takes(corpus("en-an4"))
    heading("Method", *map(str, CONDITIONS))
    compensation("en-lda", conditions, examples)
    baselines(conditions)
    compensation("en", conditions, examples)


if __name__ == "__main__":
    main()
