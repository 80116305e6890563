"""The limits that a user's CI sets."""

from typing import NamedTuple

from dashvox.checks.evaluation import Findings, percent
from dashvox.checks.junit import Case


class Gates(NamedTuple):
    """In per cent, but the last."""

    min_word_accuracy: float | None = None
    min_sentence_accuracy: float | None = None
    min_understood: float | None = None
    max_wrong: float | None = None  # of the commands, and of the recordings that must be rejected, each by itself
    max_per_hour: float | None = None

    def cases(self, findings: Findings) -> list[Case]:
        """A gate with nothing to measure fails. So do all, if no command is accepted and no gate allows for that."""
        total, strays = findings.total, len(findings.strays)
        figures = total.percentages()
        cases = [
            _case("word accuracy", figures["word_accuracy"], total.transcribed, self.min_word_accuracy),
            _case("sentence accuracy", figures["sentence_accuracy"], total.transcribed, self.min_sentence_accuracy),
        ]
        understood = _case("understood", figures["understood_percent"], total.sentences, self.min_understood)
        is_gated = any(limit is not None for limit in self)
        if is_gated and self.min_understood is None and total.refused == total.sentences > 0:
            understood = understood._replace(failure="no command is accepted; raise --sensitivity")
        cases.append(understood)
        if total.sentences or not strays:
            cases.append(_case("wrong", figures["wrong_percent"], total.sentences, most=self.max_wrong))
        if strays:
            share = percent(findings.accepted_strays, strays)
            cases.append(_case("accepted of what must be rejected", share, strays, most=self.max_wrong))
        if findings.idle_hours or self.max_per_hour is not None:
            rate = findings.per_hour(len(findings.false_accepts))
            cases.append(_case("false accepts per hour", rate, findings.idle_hours, most=self.max_per_hour, unit=""))
        return cases


def _case(
    name: str, found: float, measured: float, least: float | None = None, most: float | None = None, unit: str = "%"
) -> Case:
    shown, failure = f"{round(found, 2):g}{unit}", ""
    if not measured and (least, most) != (None, None):
        failure = f"{name} has a limit, but no recording measures it"
    elif least is not None and round(found, 2) < least:
        failure = f"{name} is {shown}, below {least:g}{unit}"
    elif most is not None and found > most:
        failure = f"{name} is {found:.4g}{unit}, above {most:g}{unit}"
    return Case(name, failure, shown)
