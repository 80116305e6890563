"""Potamianos and Rose's Tables 1 and 2: a warp and a bias from each utterance alone."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from tasks import DATA, compiled, decoded, errors, grammar_of, heading, recordings, row, scorer
from training_speech import aligned, aligner_for, natives, small_model

from dashvox import Listening, Result, Stream
from dashvox.acoustics import frontend
from dashvox.acoustics.model import Model
from dashvox.acoustics.modelfile import load_model
from dashvox.adaptation.normalisation import fit_ensemble, fit_utterance, warp_class_models, warp_trained
from dashvox.adaptation.takes import Aligner, Take, load_takes
from dashvox.aliases import Array
from dashvox.compiler.pipeline import personalise
from dashvox.compiler.quantise.codebook import codebook_tables
from dashvox.engines.native import open_tables
from dashvox.grammar.loader import load_grammar

Pairs = list[tuple[Any, Result]]
TASKS = "children", "spelling"
_CLASS_WARPS = 0.92, 1.0, 1.08, 1.16, 1.24


class Trial:
    """A task's first pass, with its four best hypotheses, and the ways of making a second."""

    def __init__(self, model: Model, task: str) -> None:
        self.model, self.task, self.compiled = model, task, compiled(model, task)
        self.image = open_tables(self.compiled.tables)
        self.words = [word.text for word in load_grammar(grammar_of(task)).vocabulary()]
        self.warps = frontend.CHILD_WARPS if task == "children" else frontend.ADULT_WARPS
        self.firsts = [next(Stream(self.image, Listening(nbest=4)).decode(x)) for x, _ in recordings(task)]

    def one_pass(self) -> Pairs:
        return decoded(self.compiled.tables, self.task)

    def in_the_decoder(self) -> Pairs:
        return decoded(personalise(self.compiled, None, second_pass=True).tables, self.task)

    def on_the_host(self, warp: bool, bias: bool, best: int = 1) -> Pairs:
        aligner = Aligner(self.model, self.words, "en")

        def prepare(take: Take, hypotheses: Sequence[tuple[str, ...]]) -> Stream:
            voice = fit_utterance(aligner, take, hypotheses[:best], self.warps if warp else (1.0,), bias)
            stream = Stream(self.image, Listening())
            stream.load_profile(voice.profile(self.model).pack())
            return stream

        return self._again(prepare)

    def by_ensemble(self, models: Sequence[Model]) -> Pairs:
        aligners = [Aligner(model, self.words, "en") for model in models]

        def prepare(take: Take, hypotheses: Sequence[tuple[str, ...]]) -> Stream:
            number, bias = fit_ensemble(aligners, take, hypotheses[:1])
            codebook = replace(models[number].codebook, means=models[number].codebook.means + bias)
            return Stream(open_tables(replace(self.compiled.tables, **codebook_tables(codebook))), Listening())

        return self._again(prepare)

    def _again(self, prepare: Callable[[Take, Sequence[tuple[str, ...]]], Stream]) -> Pairs:
        def second(samples: Array, first: Result) -> Result:
            take = Take("", "", (), frontend.log_mel(frontend.mel_energies(samples)))
            hypotheses = [tuple(result.text.split()) for result in (first, *first.alternatives)]
            return next(prepare(take, hypotheses).decode(samples))

        return [(truth, second(x, first)) for (x, truth), first in zip(recordings(self.task), self.firsts, strict=True)]


def table_1(name: str, takes: Sequence[Take]) -> None:
    model = load_model(name)
    trials = [Trial(model, task) for task in TASKS]
    retrained, classes = warp_trained(aligner_for(model, takes), takes), aligned(model, takes[::2])
    methods: dict[str, Callable[[Trial], Pairs]] = {
        f"`{name}`": Trial.one_pass,
        "warp-trained": lambda trial: decoded(compiled(retrained, trial.task).tables, trial.task),
        "warp": partial(Trial.on_the_host, warp=True, bias=False),
        "bias": partial(Trial.on_the_host, warp=False, bias=True),
        "warp and bias": partial(Trial.on_the_host, warp=True, bias=True),
        "4 best, warp and bias": partial(Trial.on_the_host, warp=True, bias=True, best=4),
        "warp-class models": partial(Trial.by_ensemble, models=warp_class_models(model, classes, _CLASS_WARPS)),
        "`--second-pass`": Trial.in_the_decoder,
    }
    for title, method in methods.items():
        row(title, *(errors(trial.task, method(trial)) for trial in trials))


def table_2() -> None:
    model = small_model(natives(men_only=True))
    speakers = scorer.table(DATA / "tasks" / "spelling" / "utt2spk")
    sexes = [speakers[name][0] for name in scorer.table(DATA / "tasks" / "spelling" / "wav.scp")]
    heading("Trained on men, tested on", "One pass", "Warp", "`--second-pass`")
    for title, task, sex in (("men", "spelling", "m"), ("women", "spelling", "f"), ("children", "children", None)):
        trial = Trial(model, task)
        runs = trial.one_pass(), trial.on_the_host(warp=True, bias=False), trial.in_the_decoder()
        row(title, *(errors(task, (p for n, p in enumerate(run) if not sex or sexes[n] == sex)) for run in runs))


def main() -> None:
    takes = load_takes(natives()[::4])
    heading("Method", *TASKS)
    for name in ("en-lda", "en"):
        table_1(name, takes)
    table_2()


if __name__ == "__main__":
    main()
