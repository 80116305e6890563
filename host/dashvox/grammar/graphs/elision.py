"""French and Italian elision across the arcs of a word graph."""

from dataclasses import replace
from functools import cache

from dashvox.grammar.graphs.relevance import open_tags
from dashvox.grammar.graphs.wordgraph import WordArc, WordGraph, is_placeholder
from dashvox.language.elision import ELIDING, allows_elision, elided_form, elided_phones
from dashvox.language.forms import readings
from dashvox.language.spoken import tidy
from dashvox.language.words import Word

_MOST_JOINED = 256  # more words than these share one search tree with the other arcs that lead to them


def with_elision(graph: WordGraph) -> WordGraph:
    """An elided form leads only to words that begin with a vowel, and is one word with them unless a tag parts them.

    Outside all tags, "la" and its like may also be elided, because a grammar cannot know how a list's names begin.
    """
    if not any(word.language in ELIDING for word in graph.origins):
        return graph
    arcs, origins, depths = [list(leaving) for leaving in graph.arcs], dict(graph.origins), open_tags(graph)

    @cache
    def before_vowel(state: int) -> int:
        """A new state with those arcs of `state` that may follow an elided form."""
        arcs.append([arc for arc in graph.arcs[state] if _begins_with_vowel(arc.word)])
        return len(arcs) - 1

    def elided(arc: WordArc, form: str) -> list[WordArc]:
        following = arcs[target := before_vowel(arc.target)]
        if len(following) <= _MOST_JOINED and all(_can_join(arc.word, other) for other in following):
            made = [
                WordArc(arc.marks, other.word._replace(text=tidy(form) + other.word.text), cost, other.target)
                for other in following
                for cost in [round(arc.cost + other.cost, 4)]
            ]
        else:
            made = [arc._replace(word=arc.word._replace(text=form), target=target)]
        origins.update({new.word: graph.origins[arc.word] for new in made if new.word not in origins})
        return made

    def ways(arc: WordArc) -> list[WordArc]:
        if elided_phones(*arc.word):
            return elided(arc, arc.word.text) or [arc]
        form = None if depths.get(arc.target) else elided_form(arc.word)
        return [arc, *elided(arc, form)] if form else [arc]

    for state, leaving in enumerate(graph.arcs):
        arcs[state] = [way for arc in leaving for way in ways(arc)]
    return replace(graph, arcs=arcs, origins=origins)


def _begins_with_vowel(word: Word) -> bool:
    if is_placeholder(word.text) or allows_elision(word.text):
        return True
    if word.text[:2].isalpha() and word.text[1:2].islower():
        return False
    return any(allows_elision(way[0]) for way in readings(*word))


def _can_join(word: Word, following: WordArc) -> bool:
    return not following.marks and following.word.language == word.language and not is_placeholder(following.word.text)
