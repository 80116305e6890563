"""How often a lone word is accepted though a long list lacks it. Each task's grammar loses all that is said."""

from pathlib import Path
from tempfile import TemporaryDirectory

from tasks import decoded, grammar_of, heading, points, recordings, row

from dashvox.acoustics.modelfile import load_model
from dashvox.compiler.pipeline import compile_grammar
from dashvox.grammar.loader import load_grammar

TASKS = [f"{kind}-{language}" for kind in ("words", "places") for language in ("en", "de", "fr", "es")] + ["places-it"]
SENSITIVITIES = 0.2, 0.5, 0.8


def without_the_said(task: str) -> str:
    """The lists have an entry on each line. A list's first stays."""
    said = {f"| {article}{truth}" for _, truth in recordings(task) for article in ("", "l'")}
    lines = grammar_of(task).read_text("utf-8").splitlines()
    return "\n".join(";" * line.endswith(";") if line.strip(" ;") in said else line for line in lines)


def main() -> None:
    heading("Task", "Files", *(f"Accepted at {sensitivity}" for sensitivity in SENSITIVITIES))
    for task in TASKS:
        model = load_model("en" if task.endswith("-en") else "europe")
        with TemporaryDirectory() as folder:
            (file := Path(folder) / grammar_of(task).name).write_text(without_the_said(task), "utf-8")
            pairs = decoded(compile_grammar(model, load_grammar(file)).tables, task)
        confidences = [result.confidence for truth, result in pairs if not points(task, [(truth, result)])[0]]
        accepted = (sum(own >= 1 - sensitivity for own in confidences) for sensitivity in SENSITIVITIES)
        row(task, len(confidences), *(100 * count / len(confidences) for count in accepted))


if __name__ == "__main__":
    main()
