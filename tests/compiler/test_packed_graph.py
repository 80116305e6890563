"""The graph of a long list is packed. The names are random strings of phones around one real word."""

from dataclasses import replace
from unittest.mock import patch

import numpy as np
import pytest
from support import TEN_OF_CLUBS, write_grammar

from dashvox import Listening, _bridge, read_audio
from dashvox.acoustics.modelfile import load_model
from dashvox.checks.traces import first_difference
from dashvox.checks.verification import bridge_trace, reference_trace
from dashvox.compiler.pipeline import compile_grammar
from dashvox.engines.native import open_tables
from dashvox.grammar.loader import load_grammar
from dashvox.language.phones import ENGLISH_PHONES
from dashvox.reference.search.graph import BEGINS, graph_of
from dashvox_codegen.image import pack_image


def both_ways(folder, model=None, names=700, rules="public <play> = [ten of] <suit> [please];", weight=1):
    rng, phones = np.random.default_rng(0), sorted(ENGLISH_PHONES - {"AH"})
    rows = [f"n{number},{' '.join(rng.choice(phones, rng.integers(3, 9)))},1" for number in range(names)]
    (folder / "names.csv").write_text("\n".join(["name,pronunciation,weight", *rows, f"clubs,,{weight}"]))
    grammar = load_grammar(write_grammar(folder, rules), {"suit": folder / "names.csv"})
    with patch("dashvox.compiler.pipeline.LEAST_NODES", 1 << 30):
        plain = compile_grammar(model or load_model("en"), grammar).tables
    return plain, compile_grammar(model or load_model("en"), grammar).tables


@pytest.fixture(scope="module")
def tables(tmp_path_factory):
    return both_ways(tmp_path_factory.mktemp("list"))


def futures(tables):
    """A digest of all that lies ahead of each pause, whatever the nodes' numbers."""
    graph = graph_of(tables)
    nodes = np.arange(len(graph.columns), dtype=np.uint64)
    sources = np.repeat(nodes, np.diff(graph.first_arcs))
    own = (
        graph.columns.astype(np.uint64) * 2 + graph.labels.astype(np.uint64) * 20_011 + (nodes < tables.boundary_nodes)
    )
    digests = own
    for _ in range(40):
        mixed = (digests[graph.targets] + graph.costs.astype(np.uint64) * 7919) * np.uint64(0x9E3779B97F4A7C15)
        digests = own.copy()
        np.add.at(digests, sources, mixed ^ mixed >> 29)
    return digests[: tables.pause_nodes].tolist()


def graph_bytes(tables):
    return sum(getattr(tables, name).nbytes for name in ("node_columns", "node_labels", "first_arcs", "arcs"))


def test_it_is_the_same_graph_in_a_third_of_the_bytes(tables):
    plain, packed = tables
    assert futures(packed) == futures(plain) != futures(replace(packed, packed_skip_q3=packed.packed_skip_q3 + 1))
    assert graph_bytes(packed) + packed.packed_nodes.nbytes < graph_bytes(plain) / 3
    assert len(packed.label_words) < 720 and len(packed.label_languages) < 20


def test_three_states_a_phone_without_skips(tmp_path):
    model = load_model("en-lda")
    plain, packed = both_ways(tmp_path, replace(model, tuning=replace(model.tuning, word_cost=10)))
    assert len(packed.packed_nodes) and futures(packed) == futures(plain)


def test_more_labels_than_one_unit_holds(tmp_path):
    rules = "\n".join(f"public <r{n}> = <suit> {{s{n}}};" for n in range(47))
    plain, packed = both_ways(tmp_path, rules=rules.replace("<suit> {s0}", "ten of <suit> {s0}"))
    assert len(packed.label_words) > 1 << 15 and len(packed.packed_nodes) and futures(packed) == futures(plain)
    assert bridge_trace(open_tables(packed), read_audio(TEN_OF_CLUBS), Listening()).results[0].slots["s0"] == "clubs"


def test_weights_too_far_apart_leave_the_graph_plain(tmp_path):
    assert not len(both_ways(tmp_path, weight=1e12)[1].packed_nodes)


def test_the_decoder_reads_it_as_the_reference_does(tables):
    samples, listening = read_audio(TEN_OF_CLUBS), Listening(nbest=2)
    plain, packed = (bridge_trace(open_tables(own), samples, listening) for own in tables)
    assert first_difference(reference_trace(tables[1], samples, listening), packed) is None
    best = packed.results[0]
    assert (best.intent, best.slots, best.cost) == ("play", {"suit": "clubs"}, plain.results[0].cost)


def test_a_changed_unit_is_refused_or_leads_only_to_nodes(tables):
    packed, rng, refused = tables[1], np.random.default_rng(1), 0
    for _ in range(150):
        units = packed.packed_nodes.copy()
        units[rng.choice([rng.integers(len(units)), rng.integers(-4, 30)])] ^= 1 << rng.integers(16)
        changed = replace(packed, packed_nodes=units)
        try:
            _bridge.Image(pack_image(changed))
        except ValueError:
            refused += 1
            continue
        graph = graph_of(changed)
        assert (units[graph.targets] >= BEGINS).all() and graph.targets.max() < len(units) - 1
        assert graph.columns[graph.targets].max() < packed.columns and graph.labels.max() < len(packed.label_words)
    assert 0 < refused < 150
