import numpy as np
import pytest
from scipy.special import expit

from dashvox.reference.confidence import features
from dashvox.training.calibration.confidence import fit_product
from dashvox.training.calibration.trials import Sentence

WORD, SENTENCE = list(features.WORD), list(features.SENTENCE)


def trials(count, rng):
    """Of one to eight words. A word is wrong by chance if its cost is high, and a sentence if speech follows it."""
    for length in rng.integers(1, 9, count):
        words, sentence = np.zeros((length, len(WORD)), int), np.zeros(len(SENTENCE), int)
        words[:, [WORD.index("bias"), WORD.index("relevant"), WORD.index("speech")]] = sentence[0] = 256
        words[:, WORD.index("margin over its opposites")] = 256  # it has none
        words[:, WORD.index("acoustic cost")] = costs = rng.integers(0, 256, length)
        sentence[SENTENCE.index("speech after")] = after = rng.integers(0, 256)
        sentence[SENTENCE.index("score margin")] = 255  # no other meaning is near
        right_words = rng.random(length) < expit(6 - costs / 40)
        left_over = rng.random() > expit(5 - after / 50)
        yield Sentence(words, sentence, right_words.tolist(), left_over, right_words.all() and not left_over, "")


@pytest.fixture(scope="module")
def outcomes():
    rng = np.random.default_rng(0)
    word, sentence = fit_product(list(trials(3000, rng)))
    return np.array(
        [
            (len(own.words), expit(word.logits(own.words)).prod() * expit(sentence.logits(own.sentence)), own.right)
            for own in trials(24_000, rng)
        ]
    )


@pytest.mark.parametrize("lengths", [(1, 2), (3, 4, 5), (6, 7, 8)])
@pytest.mark.parametrize("lowest", [0.3, 0.5, 0.7])
def test_a_confidence_means_the_same_for_a_long_sentence_as_for_one_word(outcomes, lengths, lowest):
    length, confidence, right = outcomes.T
    chosen = np.isin(length, lengths) & (confidence >= lowest) & (confidence < lowest + 0.2)
    assert chosen.sum() > 200 and right[chosen].mean() == pytest.approx(confidence[chosen].mean(), abs=0.06)
