"""Finds the files that a grammar imports, and the rule that each reference means."""

import difflib
from collections.abc import Mapping, Sequence
from pathlib import Path

from dashvox.errors import DashvoxError
from dashvox.grammar.jsgf.parser import parse_file
from dashvox.grammar.jsgf.ranges import range_rule
from dashvox.grammar.jsgf.syntax import GrammarFile, Range, Reference, Rule, Series
from dashvox.grammar.phonebooks.lists import list_rule
from dashvox.grammar.phonebooks.names import Name, sayable

SUFFIXES = (".jsgf", ".gram", ".jgram")
LIBRARY = Path(__file__).parent / "library"  # the grammars of package `dashvox`


class GrammarSet:
    """A grammar with all that it refers to. Every reference is checked, also in rules that nothing uses.

    A list takes the place of the rule with its name, which need not be defined. The library's rules give way to the
    user's of the same name, and no list fills a reference within the library. There, a rule that is named
    after one of the grammar's dialects, such as `<en-GB>`, is `<NULL>`.
    """

    def __init__(self, path: Path, lists: Mapping[str, Sequence[Name]]) -> None:
        self.main = parse_file(path)
        self._lists = lists
        self._filled: dict[tuple[str, str], Rule] = {}  # by slot and language
        self.files = [self.main]
        self._targets: dict[Reference, Rule] = {}
        self._ranges: dict[tuple[str, str], Rule] = {}  # by text and source
        self._by_path = {path.resolve(): self.main}
        for file in self.files:  # the list grows while it is read
            imported = [pair for line in file.imports for pair in self._import(file, line)]
            for reference in file.references:
                self._targets[reference] = self._find(file, imported, reference)
        # Of two files in one language, the one that was opened first decides.
        by_language = {file.language: file.dialect for file in reversed(self.files) if not _in_library(file)}
        self.dialects = tuple(sorted(filter(None, by_language.values())))
        for reference in (reference for file in filter(_in_library, self.files) for reference in file.references):
            if reference.name in self.dialects:
                self._targets[reference] = Rule(reference.name, False, Series(()), reference.place)

    def rule_of(self, reference: Reference) -> Rule:
        if not isinstance(reference, Range):
            return self._targets[reference]
        if (key := (reference.name, reference.source.name)) not in self._ranges:
            self._ranges[key] = range_rule(reference, self._targets[reference], self.rule_of)
        return self._ranges[key]

    def warnings(self) -> list[str]:
        skipped = [note for slot, language in self._filled for note in sayable(self._lists[slot], language)[1]]
        return [warning for file in self.files for warning in file.warnings] + skipped

    def paths(self) -> tuple[Path, ...]:
        return tuple(file.path for file in self.files if not _in_library(file))

    def intents(self) -> list[Rule]:
        public = [rule for rule in self.main.rules.values() if rule.public]
        return [self._fill(rule.name, self.main) if rule.name in self._lists else rule for rule in public]

    def filled_slots(self) -> set[str]:
        return {slot for slot, _ in self._filled}

    def _find(self, file: GrammarFile, imported: list[tuple[GrammarFile, Rule]], reference: Reference) -> Rule:
        if isinstance(reference, Range):
            grammar, _, name = reference.source.name.rpartition(".")
            return self._open(file, grammar, reference.place).rules[name]
        name = reference.name.rpartition(".")[2]
        filled = name in self._lists and not _in_library(file)
        return self._fill(name, file) if filled else self._resolve(file, imported, reference)

    def _fill(self, slot: str, file: GrammarFile) -> Rule:
        if (slot, file.language) not in self._filled:
            dialects = list(filter(None, [(self.main if self.main.language == file.language else file).dialect]))
            self._filled[slot, file.language] = list_rule(slot, self._lists[slot], file.language, dialects)
        return self._filled[slot, file.language]

    def _import(self, file: GrammarFile, line: Reference) -> list[tuple[GrammarFile, Rule]]:
        grammar, _, name = line.name.rpartition(".")
        if not grammar:
            raise DashvoxError(f"{line.place}: <{line.name}> names no rule; write <{name}.RULE> or <{name}.*>")
        source = self._open(file, grammar, line.place)
        if name == "*":
            return [(source, rule) for rule in source.rules.values() if rule.public]
        return [(source, _public_rule(source, name, line.place))]

    def _resolve(self, file: GrammarFile, imported: list[tuple[GrammarFile, Rule]], reference: Reference) -> Rule:
        grammar, _, name = reference.name.rpartition(".")

        def fits(source: GrammarFile) -> bool:
            return grammar in ("", source.name, source.name.rpartition(".")[2])

        if fits(file) and name in file.rules:
            return file.rules[name]
        named = [(source, rule) for source, rule in imported if rule.name == name and fits(source)]
        found = {source.name: rule for source, rule in [pair for pair in named if not _in_library(pair[0])] or named}
        if len(found) > 1:
            choices = " or ".join(f"<{source}.{name}>" for source in found)
            raise DashvoxError(f"{reference.place}: <{reference.name}> is ambiguous; write {choices}")
        if found:
            return found.popitem()[1]
        if not fits(file):  # a fully qualified name needs no import
            return _public_rule(self._open(file, grammar, reference.place), name, reference.place)
        near = difflib.get_close_matches(name, [*file.rules, *(rule.name for _, rule in imported)], 1)
        remedy = f"did you mean <{near[0]}>?" if near else f"define it, import it, or fill it with --list {name}=FILE"
        raise DashvoxError(f"{reference.place}: there is no rule <{reference.name}>; {remedy}")

    def _open(self, file: GrammarFile, grammar: str, place: str) -> GrammarFile:
        parts = grammar.split(".")
        folder = file.path.parent
        package_root = folder.joinpath(*[".."] * file.name.count("."))
        stems = [folder.joinpath(*parts), package_root.joinpath(*parts), folder / grammar, folder / parts[-1]]
        if parts[:-1] == ["dashvox"]:
            stems = [LIBRARY / parts[-1]]
        plain = all(parts) and not set(grammar) & set("/\\")
        paths = [Path(f"{stem}{suffix}") for stem in stems for suffix in SUFFIXES] if plain else []
        path = next((path for path in paths if len(path.name.encode()) < 256 and path.is_file()), None)
        if not path:
            raise DashvoxError(f"{place}: grammar '{grammar}' was not found; save it as {folder / parts[-1]}.jsgf")
        if path.resolve() not in self._by_path:
            self._by_path[path.resolve()] = parse_file(path)
            self.files.append(self._by_path[path.resolve()])
        return self._by_path[path.resolve()]


def _in_library(file: GrammarFile) -> bool:
    return file.path.parent == LIBRARY


def _public_rule(source: GrammarFile, name: str, place: str) -> Rule:
    if name not in source.rules:
        raise DashvoxError(f"{place}: {source.path} has no rule <{name}>; check the name")
    rule = source.rules[name]
    if not rule.public:
        raise DashvoxError(f"{place}: <{name}> is private; write 'public' before it at {rule.place}")
    return rule
