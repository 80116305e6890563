"""Ranges such as `0..100,5`: the library's numbers, cut down to those that yield one of the range's values."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable
from decimal import Decimal
from functools import cache

from dashvox.errors import DashvoxError
from dashvox.grammar.jsgf.syntax import Choice, Expansion, Range, Reference, Repeat, Rule, Series, Tagged, Token
from dashvox.language.numerals import NUMERALS

LARGEST = 999_999
LARGEST_ORDINAL = 31
MOST_VALUES = 1_000_000
MOST_DECIMALS = 3
_NUMBER = r"[-+]?[0-9]+(?:\.[0-9]+)?"
_END = ""


def parse_range(text: str, language: str, place: str) -> Range | None:
    """None if the word does not look like one."""
    if not re.search(r"\d\S*\.\.[-+]?\d", text):
        return None
    if language not in NUMERALS:
        raise DashvoxError(f"{place}: there are no numbers in language '{language}' for {text}; list their words")
    suffix = rf"(?:{NUMERALS[language].ordinal_suffix}|\.)"
    ordinal = re.fullmatch(rf"([0-9]+){suffix}\.\.([0-9]+){suffix}()", text, re.IGNORECASE)
    if not (match := ordinal or re.fullmatch(rf"({_NUMBER})\.\.({_NUMBER})(?:,({_NUMBER}))?", text)):
        raise DashvoxError(f"{place}: '{text}' is no range; write one such as 0..100, 16..30,0.5 or 1st..6th")
    first, last = Decimal(match[1]), Decimal(match[2])
    decimals = max(len(part.partition(".")[2]) for part in match.groups(""))
    step = Decimal(match[3]) if match[3] else Decimal(1).scaleb(-decimals)
    lowest, highest = (1, LARGEST_ORDINAL) if ordinal else (-LARGEST, LARGEST)
    if first > last or step <= 0:
        fault = "does not rise; write its lower end first, and a step above 0"
    elif first < lowest or last > highest:
        fault = f"is too wide; keep it between {lowest:,} and {highest:,}"
    elif decimals > MOST_DECIMALS:
        fault = f"is too fine; write {MOST_DECIMALS} decimals at most"
    elif (last - first) % step:
        fault = f"does not reach {last} in steps of {step}; change one of them, and write decimals with a point"
    elif (last - first) / step >= MOST_VALUES:
        fault = f"has more than {MOST_VALUES:,} values; widen its step, or use <number>"
    else:
        source = "ordinal" if ordinal else "signed_quantity" if first < 0 else "quantity"
        return Range(text, place, first, last, step, Reference(f"dashvox.numbers_{language}.{source}", place))
    raise DashvoxError(f"{place}: the range {text} {fault}")


def range_rule(numbers: Range, source: Rule, rule_of: Callable[[Reference], Rule]) -> Rule:
    """`source` says at least these numbers, and each of its words stands in a tag such as `{=7}`."""
    moves, start = _acceptor(_texts(numbers))
    ways = _Cutter(moves, rule_of).cut(source.expansion, start)
    return Rule(numbers.name, False, _either(way for end, way in ways.items() if _END in moves[end]), numbers.place)


def _texts(numbers: Range) -> Iterable[str]:
    """Among decimals, 21 may also be said as 21.0."""
    decimals = max(len(f"{part:f}".partition(".")[2]) for part in (numbers.first, numbers.step))
    for count in range(int((numbers.last - numbers.first) / numbers.step) + 1):
        yield (text := f"{numbers.first + count * numbers.step + 0:.{decimals}f}")
        while "." in text and text.endswith("0"):
            yield (text := text[:-1].removesuffix("."))


def _acceptor(texts: Iterable[str]) -> tuple[list[dict[str, int]], int]:
    """The smallest automaton over characters that takes just these, and its start."""
    numbers: dict[tuple[tuple[str, int], ...], int] = {}

    def state(rests: Iterable[str]) -> int:
        groups = defaultdict(list)
        for rest in rests:
            groups[rest[:1]].append(rest[1:])
        moves = tuple((head, state(tails) if head else 0) for head, tails in sorted(groups.items()))
        return numbers.setdefault(moves, len(numbers))

    start = state(texts)
    return list(map(dict, numbers)), start


def _either(ways: Iterable[Expansion]) -> Expansion:
    options = tuple((way, 1.0) for way in ways)
    return options[0][0] if len(options) == 1 else Choice(options)


class _Cutter:
    def __init__(self, moves: list[dict[str, int]], rule_of: Callable[[Reference], Rule]) -> None:
        self._moves, self._rule_of = moves, rule_of
        self._cut_rule = cache(lambda rule, state: self.cut(rule.expansion, state))

    def cut(self, item: Expansion, state: int) -> dict[int, Expansion]:
        """The parts of `item` whose values the acceptor takes from `state`, by the state that they lead to."""
        match item:
            case Token():
                return {state: item}
            case Tagged(_, _, value):
                for character in value or "":
                    if (state := self._moves[state].get(character, -1)) < 0:
                        return {}
                return {state: item}
            case Reference():
                return self._cut_rule(self._rule_of(item), state)
            case Repeat(body):  # it ends, as the acceptor has no loop
                return self.cut(Series((body, Choice(((item, 1.0), (Series(()), 1.0))))), state)
            case Series(items):
                return self._cut_series(items, state)
            case Choice(options):
                kept = defaultdict(list)
                for option, weight in options:
                    for end, way in self.cut(option, state).items():
                        kept[end].append((way, weight))
                heaviest = Choice(()), max((weight for _, weight in options), default=1.0)  # keeps the costs
                return {end: Choice((*parts, heaviest)) for end, parts in kept.items()}

    def _cut_series(self, items: tuple[Expansion, ...], state: int) -> dict[int, Expansion]:
        if not items:
            return {state: Series(())}
        ways = defaultdict(list)
        for middle, head in self.cut(items[0], state).items():
            for end, tail in self._cut_series(items[1:], middle).items():
                ways[end].append(Series((head, tail)))
        return {end: _either(parts) for end, parts in ways.items()}
