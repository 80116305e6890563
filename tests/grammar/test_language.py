"""The compiled language against a naive expander, on random grammars."""

import math

import pytest
from grammar.sentences import paths
from hypothesis import given, settings
from hypothesis import strategies as st
from support import write_grammar

from dashvox import DashvoxError
from dashvox.acoustics.model import PhoneSet, Tuning
from dashvox.compiler.phonegraph import spell
from dashvox.compiler.stategraph import expand
from dashvox.grammar.loader import load_grammar

LONGEST = 4


def trees(references):
    leaves = st.sampled_from(["a", "b", "c", '"a b"', "<NULL>", "<VOID>", *references])
    return st.recursive(
        leaves,
        lambda inner: st.one_of(
            st.tuples(st.sampled_from(["series", "choice", "weighted"]), inner, inner),
            st.tuples(st.sampled_from(["maybe", "star", "plus", "tag"]), inner),
        ),
        max_leaves=6,
    )


FORMS = {
    "series": "({} /* and */ {})",
    "choice": "({} | {})",
    "weighted": "(/4/ {} | /1/ {})",
    "maybe": "[{}]",
    "star": "({})*",
    "plus": "({})+",
    "tag": "({}) {{slot}}",
}


def source(tree):
    return tree if isinstance(tree, str) else FORMS[tree[0]].format(*map(source, tree[1:]))


def cheapest(*languages):
    best = {}
    for language in languages:
        for words, cost in language.items():
            best[words] = min(cost, best.get(words, math.inf))
    return best


def follow(first, second):
    return cheapest(*({a + b: x + y} for a, x in first.items() for b, y in second.items() if len(a + b) <= LONGEST))


def naive(tree, rules):
    """Sentence -> cost."""
    if isinstance(tree, str):
        return rules[tree] if tree in rules else {tuple(tree.strip('"').split()): 0.0}
    kind, first, *rest = tree[0], *(naive(part, rules) for part in tree[1:])
    if kind == "series":
        return follow(first, rest[0])
    if kind in ("choice", "weighted"):
        return cheapest(first, follow(rest[0], {(): math.log(4) * (kind == "weighted")}))
    repeated = first
    for _ in range(LONGEST * (kind in ("star", "plus"))):
        repeated = cheapest(repeated, follow(repeated, first))
    return cheapest(repeated, {(): 0.0} if kind in ("maybe", "star") else {})


def spoken_by_states(graph):
    """The sentences along the arcs that the decoder walks."""
    found, pending = set(), [(0, ())]
    seen = set(pending)
    for node, words in pending:
        if node < graph.pause_nodes and math.isfinite(graph.ending_costs[node]) and words:
            found.add(words)
        for target in graph.targets[graph.first_arcs[node] : graph.first_arcs[node + 1]].tolist():
            word = graph.labels[graph.node_labels[target]].word
            step = target, (*words, word.text) if word else words
            if len(step[1]) <= LONGEST and step not in seen:
                seen.add(step)
                pending.append(step)
    return found


@settings(max_examples=400, deadline=None, derandomize=True)
@given(trees([]), trees(["<plain>"]), trees([]), trees(["<plain>", "<looping>"]))
def test_random_grammars_keep_their_language_and_costs(tmp_path_factory, plain, step, last, main):
    path = write_grammar(
        tmp_path_factory.getbasetemp(),
        f"<plain> = {source(plain)}; <looping> = {source(step)} <looping> | {source(last)}; // right recursion\n"
        f"public <main> = {source(main)};",
    )
    rules = {"<NULL>": {(): 0.0}, "<VOID>": {}}
    rules["<plain>"] = naive(plain, rules)
    rules["<looping>"] = naive(("series", ("star", step), last), rules)
    expected = {words: cost for words, cost in naive(main, rules).items() if words}
    try:
        grammar = load_grammar(path)
    except DashvoxError as error:
        assert "no public rule can be spoken" in str(error) and not expected
        return
    found = cheapest(*({words: cost} for words, _, cost in paths(grammar.words, LONGEST)))
    assert found == pytest.approx(expected, abs=1e-3)

    phones = {"a": [(1,), (1, 2)], "b": [(1, 2, 3)], "c": [(2, 3), (1, 2)]}
    spelled = spell(grammar.words, {word: phones[word.text] for word in grammar.vocabulary()})
    graph = expand(spelled, PhoneSet.untied(("SIL", "x", "y", "z"), 2), Tuning(skip_cost=1.0))
    assert spoken_by_states(graph) == expected.keys()
