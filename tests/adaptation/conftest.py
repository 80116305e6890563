from functools import cache

import pytest
from support import transcribed

from dashvox import read_audio
from dashvox.acoustics.modelfile import load_model
from dashvox.adaptation.takes import Aligner, make_take
from dashvox.adaptation.voice import Voice
from dashvox.corpus import Utterance


@pytest.fixture(scope="session")
def speech():
    """Model name -> an aligner, and the real recordings aligned by it."""

    @cache
    def align(name):
        texts = transcribed()
        utterances = [Utterance(path.stem, path.parent.name, tuple(text.split()), path) for path, text in texts.items()]
        aligner = Aligner(load_model(name), " ".join(texts.values()).split(), "en")
        takes = [make_take(utterance, read_audio(utterance.recording)) for utterance in utterances]
        return aligner, aligner.align_all(Voice(aligner.model.mean_prior), takes)

    return align
