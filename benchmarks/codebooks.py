"""Tables 2 and 3 of Raab, Gruhn and Nöth's multilingual weighted codebooks, on our speech. Run models/rebuild first."""

import argparse
from dataclasses import replace

from rich.console import Console
from tasks import DATA, NOISES, WORK, accuracies, heading, row

from dashvox.acoustics.modelfile import load_model
from dashvox.training.common.speech import Sources
from dashvox.training.common.workspace import Workspace
from dashvox.training.languages.codebook_recipe import CodebookOptions
from dashvox.training.pipeline import add_language, change_codebook

CORPORA = {
    "en": [DATA / "train" / name for name in ("en-read", "en-learners", "en-an4")],
    "de": [DATA / "train" / "de"],
    **{code: [DATA / "train" / code, WORK / f"asterisk-{code}"] for code in ("it", "fr", "es")},
}
TASKS = "places-en", "commands", "places-de", "places-it", "places-fr", "places-es", "digits-de", "accents", "learners"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--model", default="en", help="an English model, to which the other languages are added")
    parser.add_argument("--main", default="en", choices=list(CORPORA))
    asked = parser.parse_args()
    model, sources = load_model(asked.model), {code: Sources(own, (), NOISES) for code, own in CORPORA.items()}
    heading("Codebook", *TASKS)
    with Workspace(WORK, 2, Console(quiet=True)) as workspace:
        for language in (code for code in CORPORA if code not in model.languages):
            model = add_language(workspace, sources[language], language, model).model
        model = replace(model, by_language=load_model("europe").by_language)  # for their search settings
        for added, pooled in ((0, False), (200, False), (400, False), (800, False), (400, True)):
            changed = change_codebook(workspace, model, sources, CodebookOptions(asked.main, added, {}, pooled))
            row(
                f"pooled, {len(changed.codebook):,}" if pooled else f"{asked.main} + {added}",
                *accuracies(changed, TASKS),
            )


if __name__ == "__main__":
    main()
