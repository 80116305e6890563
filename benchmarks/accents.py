"""Aalburg and Hoege's Tables 2 to 5, with a model of native speakers and the Mandarin accent of en-learners."""

from pathlib import Path
from tempfile import TemporaryDirectory

from tasks import error_cells, grammar_of, heading, row
from training_speech import aligned, corpus, natives, small_model

from dashvox.acoustics.model import Model
from dashvox.adaptation.accents.clustering import Segments, cluster_densities, cluster_segments
from dashvox.adaptation.accents.distances import Distance
from dashvox.adaptation.accents.variants import Scores, lexicon_text, score_phones, varied_words
from dashvox.adaptation.reestimation import accented_model
from dashvox.adaptation.takes import load_takes
from dashvox.grammar.loader import load_grammar
from dashvox.language.lexicon import look_up

TASKS = "commands", "spelling", "learners", "children"
SHARE = 0.8
THRESHOLDS = (1.05, 0.35), (1.02, 0.25), (1.0, 0.15)


def print_scores(title: str, scores: Scores) -> None:
    """The phones that fit worst, and the one that fits best."""
    ranked = sorted({mapping.phone for mapping in scores.mappings}, key=scores.by_phone.__getitem__, reverse=True)
    for phone in [*ranked[:4], ranked[-1]]:
        own = max((m for m in scores.mappings if m.phone == phone), key=lambda m: m.times)
        heard = f"{own.heard_as} between {own.left} and {own.right}"
        row(title, phone, f"{scores.by_phone[phone]:.3f}", heard, f"{own.times} ({own.share:.0%})")


def lexicons(models: dict[str, Model], scores: Scores) -> None:
    words = {word for task in TASKS for word in load_grammar(grammar_of(task)).vocabulary()}
    plain = look_up(words, {}).pronunciations
    for title, model in models.items():
        for least_score, least_share in THRESHOLDS:
            varied = varied_words(plain, scores.passing(least_score, least_share))
            with TemporaryDirectory() as folder:
                (file := Path(folder) / "lexicon").write_text(lexicon_text(varied), "utf-8")
                cells = error_cells(model, TASKS, [file])
            row(f"{title}, variants at {least_score} and {least_share:.0%}", *cells)


def main() -> None:
    native = small_model(natives())
    learners = aligned(native, load_takes(corpus("en-learners")))
    accented = accented_model(native, learners)
    both = Segments(native, "en"), Segments(accented, "en")
    models = {"native": native, "accented": accented}
    models |= {f"densities, {kind}": cluster_densities(*both, kind, SHARE).model for kind in Distance}
    for kind in (Distance.LOG_LIKELIHOOD, Distance.EUCLIDEAN):
        models[f"segments, {kind}"] = cluster_segments(*both, kind, SHARE).model
    heading("Model", *TASKS)
    for title, model in models.items():
        row(title, *error_cells(model, TASKS))
    scores = score_phones(native, "en", learners)
    lexicons({title: models[title] for title in ("native", "densities, divergence")}, scores)

    heading("Model, speech", "Phone", "Score", "Most often heard as", "Times")
    print_scores("native, accented", scores)
    print_scores("accented, native", score_phones(accented, "en", aligned(accented, load_takes(natives()[::6]))))


if __name__ == "__main__":
    main()
