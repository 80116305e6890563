from collections import Counter

import numpy as np
import pytest
import soundfile

from dashvox.errors import DashvoxError
from dashvox.training.common import workspace
from dashvox.training.common.speech import Sources, read_parts
from dashvox.training.common.split import Part, Split, noise_part, read_split


def split_of(folder, text):
    (folder / "split.txt").write_text(text)
    return read_split(folder / "split.txt")


def corpus_of(folder, *speakers):
    for speaker in speakers:
        (folder / speaker).mkdir(parents=True)
        soundfile.write(folder / speaker / "a.wav", np.zeros(160), 16000)
        (folder / speaker / "a.txt").write_text("radio")
    return folder


def test_without_a_list_one_speaker_in_ten_calibrates():
    counts = Counter(Split().part_of(f"corpus/{number}") for number in range(2000))
    assert 160 < counts[Part.CALIBRATION] < 240 and not counts[Part.DEVELOPMENT]


def test_more_speech_moves_no_speaker(tmp_path):
    small, more = (corpus_of(tmp_path / name, *map(str, range(count))) for name, count in (("a", 45), ("b", 90)))
    alone, together = (read_parts(Sources(corpora)) for corpora in ([small], [more, small]))
    assert alone[Part.CALIBRATION] and all(set(alone[part]) <= set(together[part]) for part in Part)


def test_a_list_decides_each_speakers_part(tmp_path):
    split = split_of(tmp_path, "# held out\r\ncars/anna b\tDevelopment\n\ncars/carl calibration\nother/anna training")
    parts = read_parts(Sources([corpus_of(tmp_path / "cars", "anna b", "carl", "dora")], split=split))
    assert [[own.speaker for own in parts[part]] for part in Part] == [["cars/dora"], ["cars/carl"], ["cars/anna b"]]


def test_a_listed_speaker_whom_the_corpus_lacks_is_named(tmp_path):
    with pytest.raises(DashvoxError, match="has no speaker 'cars/ana'"):
        read_parts(Sources([corpus_of(tmp_path / "cars", "anna")], split=split_of(tmp_path, "cars/ana development")))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("cars/anna test", r"split\.txt:1: is not"),
        ("\nanna development", r"split\.txt:2: is not"),
        ("cars/anna development\ncars/anna calibration", r"split\.txt:2: 'cars/anna' is in development already"),
        ("# nobody", "lists no speaker"),
    ],
)
def test_a_bad_list_is_refused(tmp_path, text, message):
    with pytest.raises(DashvoxError, match=message):
        split_of(tmp_path, text)


def test_the_parts_of_a_noise_do_not_overlap():
    noise = np.arange(20 * 16000)
    assert np.array_equal(np.concatenate([noise_part(noise, part) for part in Part]), noise)


def test_a_step_is_done_again_after_the_code_has_changed(tmp_path, monkeypatch):
    with workspace.Workspace(tmp_path, 1, None) as own:
        assert [own.step("step", "inputs", lambda value=value: value) for value in (1, 2)] == [1, 1]
        monkeypatch.setattr(workspace, "code_fingerprint", lambda: "other code")
        assert own.step("step", "inputs", lambda: 3) == 3
