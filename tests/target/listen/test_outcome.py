"""Alternatives, meanings and questions. Sentences that no recording has are synthetic speech."""

import pytest
from support import (
    CARDS,
    CARDS_GRAMMAR,
    PROSE,
    TEN_OF_CLUBS,
    THREE_CARDS,
    cards_recognizer,
    dashvox,
    json_lines,
    synthesise,
    write_corpus,
    write_grammar,
)

from dashvox import Listening, Recognizer

ENGINES = "native", "reference"


def ranks(result):
    return [result, *result.alternatives]


@pytest.mark.parametrize("model", ["en", "europe"])
@pytest.mark.parametrize("sensitivity", [0.5, 1])
def test_only_the_best_result_is_accepted(model, sensitivity):
    results = ranks(cards_recognizer(model).recognize(THREE_CARDS, Listening(nbest=4, sensitivity=sensitivity)))
    assert [own.accepted for own in results] == [True, False, False, False]
    assert all(own.reason for own in results[1:])


@pytest.mark.parametrize("recording", CARDS)
def test_the_confidences_fall_and_sum_to_one_at_most(recording):
    results = ranks(cards_recognizer().recognize(recording, Listening(nbest=6)))
    confidences = [round(1000 * own.confidence) for own in results]
    assert len(results) > 1 and confidences == sorted(confidences, reverse=True) and sum(confidences) <= 1000
    assert results[0].text == CARDS[recording]


def test_forms_of_a_word_with_one_meaning_do_not_compete(tmp_path):
    recognizer = Recognizer(write_grammar(tmp_path, "public <pick> = nimm die 1te..6te {n};", locale="de"))
    said = synthesise("nimm die dritte", tmp_path / "said.wav", "de")
    traits, words = recognizer._compiled.tables.label_traits >> 16, recognizer._compiled.words
    assert len(set(traits.tolist()) - {0}) == 6 < len({arc.word for arcs in words.arcs for arc in arcs}) - 2
    sentences = ranks(recognizer.recognize(said, Listening(nbest=4)))
    assert (sentences[0].slots, sentences[0].accepted) == ({"n": "3"}, True) and sentences[1].slots == {"n": "3"}
    for engine in ENGINES:
        meanings = ranks(recognizer.recognize(said, Listening(nbest=4, meanings=True), engine))
        assert len({own.slots["n"] for own in meanings}) == len(meanings) == 4


@pytest.mark.parametrize("engine", ENGINES)
def test_meanings_are_found_beyond_the_usual_beam(tmp_path, engine):
    recognizer = Recognizer(write_grammar(tmp_path, "public <pick> = die 1te..5te {n};", locale="de"))
    said = synthesise("die zweite", tmp_path / "said.wav", "de")
    meanings = ranks(recognizer.recognize(said, Listening(nbest=4, meanings=True), engine))
    assert len(meanings) == 4 and meanings[-1].cost - meanings[0].cost > recognizer._compiled.tables.beam_q3 / 8


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize("model", ["en", "en-lda"])
def test_words_outside_the_slots_make_no_other_meaning(tmp_path, model, engine):
    rules = "public <a> = (ten | tin | pen) of (clubs | cubs | gloves) {suit};"
    listening = Listening(nbest=6, meanings=True)
    results = ranks(Recognizer(write_grammar(tmp_path, rules), model=model).recognize(TEN_OF_CLUBS, listening, engine))
    assert len({own.slots["suit"] for own in results}) == len(results) > 1


def test_four_results_take_little_more_memory():
    one, four = (cards_recognizer().stream(Listening(nbest=count))._decoder.memory_size for count in (1, 4))
    assert one < four <= 1.3 * one


@pytest.mark.parametrize("engine", ENGINES)
def test_a_doubtful_slot_offers_its_alternatives(tmp_path, engine):
    recognizer = Recognizer(write_grammar(tmp_path, "public <a> = (tan | tin | king) {rank} of clubs;"))
    asked = Listening(confirm=True, nbest=3, meanings=True, sensitivity=0.02)
    result = recognizer.recognize(TEN_OF_CLUBS, asked, engine)
    assert (result.accepted, result.confirm, result.doubtful_slot) == (False, True, "rank")
    assert result.candidates[0] == result.slots["rank"] and set(result.candidates[:2]) == {"tan", "tin"}
    assert not any(other.confirm for other in result.alternatives)
    assert recognizer.recognize(TEN_OF_CLUBS, Listening(nbest=3, sensitivity=0.02), engine).candidates == ()


def test_the_field_confirm_comes_only_when_it_is_asked_for():
    arguments = "recognize", "--json", "--grammar", CARDS_GRAMMAR, TEN_OF_CLUBS, PROSE[0]
    assert not any("confirm" in line for line in json_lines(dashvox(*arguments)))
    for sensitivity, expected in ((0.5, [(True, False), (False, False)]), (0, [(False, True), (False, False)])):
        lines = json_lines(dashvox(*arguments, "--confirm", "--sensitivity", sensitivity))
        assert [(line["accepted"], line["confirm"]) for line in lines] == expected


def test_evaluate_counts_the_questions(tmp_path):
    corpus = write_corpus(tmp_path / "cards", CARDS)
    arguments = "evaluate", "--json", "--grammar", CARDS_GRAMMAR, "--data", corpus, "--sensitivity", 0
    (line,) = json_lines(dashvox(*arguments, "--confirm"))
    assert (line["understood"], line["confirm"]["asked"], line["confirm"]["reached"]) == (0, len(CARDS), len(CARDS))
    assert "confirm" not in json_lines(dashvox(*arguments))[0]
