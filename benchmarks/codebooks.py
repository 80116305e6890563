"""Tables 2 and 3 of Raab, Gruhn and Nöth's multilingual weighted codebooks, on our speech."""

import argparse

from rich.console import Console
from tasks import DATA, NOISES, WORK, accuracies, heading, row

from dashvox.modelfile import load_model
from dashvox.training.codebook_recipe import CodebookOptions
from dashvox.training.pipeline import Sources, add_language, change_codebook
from dashvox.training.workspace import Workspace

CORPORA = {"en": ("en-read", "en-learners", "en-an4"), "de": ("de",), "it": ("it",), "fr": ("fr",), "es": ("es",)}
TASKS = "places-en", "places-de", "places-it", "places-fr", "places-es", "digits-de", "accents", "learners"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--model", default="en", help="an English model")
    parser.add_argument("--main", default="en", choices=list(CORPORA))
    asked = parser.parse_args()
    sources = {code: Sources([DATA / "train" / name for name in names], (), NOISES) for code, names in CORPORA.items()}
    with Workspace(WORK, 2, Console(quiet=True)) as workspace:
        model = load_model(asked.model)
        for language in list(CORPORA)[1:]:
            model = add_language(workspace, sources[language], language, model).model
        heading("Codebook", *TASKS)
        for added, pooled in ((0, False), (200, False), (400, False), (800, False), (400, True)):
            changed = change_codebook(workspace, model, sources, CodebookOptions(asked.main, added, {}, pooled))
            row(
                f"pooled, {len(changed.codebook)}" if pooled else f"{asked.main} + {added}", *accuracies(changed, TASKS)
            )


if __name__ == "__main__":
    main()
