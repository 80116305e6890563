"""The page in headless Chromium, opened as a local file. A real recording is its microphone."""

import base64
import shutil
import zipfile
from contextlib import contextmanager

import numpy as np
import pytest
import soxr
from chromium import FLAGS
from playwright.sync_api import expect, sync_playwright
from support import (
    CARDS,
    CARDS_GRAMMAR,
    EXTREMES,
    PROSE,
    SEVEN_OF_CLUBS,
    SHARED,
    TEN_OF_CLUBS,
    cards_recognizer,
    dashvox,
    joined,
    json_lines,
    needs_shared,
    quiet,
    write_grammar,
    write_wav,
)

from dashvox import Listening, Recognizer, read_audio
from dashvox.corpus import read_speaker
from dashvox.results import Result

PHRASE = "seven of clubs"  # as a wake phrase, since there is a real recording of it
NASTY = '</script><img src=x onerror="document.title=1"> <!-- {{ 7*7 }}'
DROPPED = """(text) => {
    const transfer = new DataTransfer();
    transfer.items.add(new File([Uint8Array.from(atob(text), (letter) => letter.charCodeAt(0))], "drive.wav"));
    return transfer;
}"""
expect.set_options(timeout=60_000)


@pytest.fixture(scope="module")
def cards_page(tmp_path_factory):
    path = tmp_path_factory.mktemp("page") / "my cards.html"
    dashvox("page", "--grammar", CARDS_GRAMMAR, "--wake", PHRASE, "-o", path)
    return path


@pytest.fixture(scope="module")
def browser(tmp_path_factory):
    """Its microphone says "ten of clubs" every four seconds or so."""
    sound = np.concatenate([quiet(1.5), read_audio(TEN_OF_CLUBS), quiet(1.5)])
    recording = write_wav(tmp_path_factory.mktemp("microphone") / "loop.wav", sound)
    fake = ["--use-fake-device-for-media-stream", f"--use-file-for-fake-audio-capture={recording}"]
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=shutil.which("chromium"), args=[*FLAGS, *fake])


@contextmanager
def opened(browser, path, permissions=("microphone",)):
    """It must ask for nothing but itself, and raise no error."""
    with browser.new_context(permissions=permissions, offline=True) as context:
        page, requests, errors = context.new_page(), [], []
        page.on("request", lambda request: requests.append(request.url))
        page.on("pageerror", lambda error: errors.append(error))
        page.on("console", lambda message: errors.append(message.text) if message.type == "error" else None)
        page.goto(path.as_uri())
        expect(page.locator("#microphone")).to_be_enabled()
        yield page
        assert not errors and [url for url in requests if not url.startswith(("data:", "blob:"))] == [path.as_uri()]


def shown(page, count):
    """The results, oldest first."""
    expect(page.locator("#takes > li")).to_have_count(count)
    return [Result.from_decoder([text]) for text in reversed(page.locator("#takes .json").all_text_contents())]


def saved(page, path):
    with page.expect_download() as download:
        page.click("#save")
    download.value.save_as(path)
    return path


def test_push_to_talk_equals_the_reference(browser, cards_page, tmp_path):
    extremes = [
        write_wav(tmp_path / f"{name}.wav", EXTREMES[name]) for name in ("loudest noise", "lowest", "one frame")
    ]
    files = [TEN_OF_CLUBS, SEVEN_OF_CLUBS, PROSE[1], *extremes]
    with opened(browser, cards_page) as page:
        page.get_by_label("Push to talk").check()
        page.set_input_files("#files", files)
        results = shown(page, len(files))
        assert results == [cards_recognizer().recognize(file, engine="reference") for file in files]
        first = page.locator("#takes > li").last
        assert first.locator(".verdict").text_content() == "play"
        gauges = [row.split("\n") for row in first.locator(".gauge").all_inner_texts()]
        assert gauges[1] == ["suits", "clubs", f"{results[0].slot_confidences['suits']:.2f}"]
        assert "no command" in page.locator("#takes .reason").first.text_content()

        page.fill("#sensitivity", "0")
        page.set_input_files("#files", TEN_OF_CLUBS)
        strict = shown(page, len(files) + 1)[-1]
        assert strict == cards_recognizer().recognize(TEN_OF_CLUBS, Listening(sensitivity=0)) and not strict.accepted


@pytest.mark.parametrize(("mode", "phrase", "count"), [("Always on", None, 3), ("Wake phrase", PHRASE, 1)])
def test_listening_equals_the_reference(browser, cards_page, tmp_path, mode, phrase, count):
    stream = write_wav(tmp_path / "drive.wav", joined([TEN_OF_CLUBS, SEVEN_OF_CLUBS, TEN_OF_CLUBS])[0])
    expected = list(
        Recognizer(CARDS_GRAMMAR, wake_phrase=phrase).decode(stream, Listening(always_on=True), "reference")
    )
    assert [result.accepted for result in expected] == [True] * count
    with opened(browser, cards_page) as page:
        page.get_by_label(mode).check()
        dropped = page.evaluate_handle(DROPPED, base64.b64encode(stream.read_bytes()).decode())
        page.dispatch_event("main", "drop", {"dataTransfer": dropped})
        assert shown(page, count) == expected
        corpus = saved(page, tmp_path / "speech.zip")
    (figures,) = json_lines(dashvox("evaluate", "-g", CARDS_GRAMMAR, "--data", corpus, "--json"))
    assert (figures["sentences"], figures["understood"]) == (count, count)


def test_the_microphone_is_heard_and_saved(browser, cards_page, tmp_path):
    with opened(browser, cards_page) as page:
        page.get_by_label("Push to talk").check()
        prompt = page.locator(".sentence").first
        prompt.click()
        page.click("#microphone")
        expect(page.locator("#talk")).to_be_visible()
        page.keyboard.down("Space")
        expect(page.locator("#partial")).to_contain_text("ten of clubs")
        assert page.locator("#decibels").text_content() and page.locator("#level").bounding_box()["width"] > 0
        page.keyboard.up("Space")
        (pushed,) = shown(page, 1)
        assert page.input_value(".said") == prompt.text_content()
        page.fill(".said", pushed.text.replace("ten of clubs", '10 of "clubs",'))
        page.get_by_label("Always on").check()
        expect(page.locator(".accepted:not(:last-child) .text", has_text="“ten of clubs”").first).to_be_visible()
        page.click("#microphone")
        while page.locator(".remove").count() > 1:
            page.locator(".remove").first.click()
        page.fill("#speaker", "Zoë")
        corpus = saved(page, tmp_path / "speech.zip")
    zipfile.ZipFile(corpus).extractall(tmp_path / "speech")
    (recording,) = tmp_path.glob("speech/*.wav")
    assert pushed == cards_recognizer().recognize(recording, engine="reference") and "ten of clubs" in pushed.text
    (figures,) = json_lines(dashvox("evaluate", "-g", CARDS_GRAMMAR, "--data", tmp_path / "speech", "--json"))
    assert figures["speakers"]["Zoë"]["sentence_accuracy"] == 100
    assert "10" in read_speaker(corpus, None)[0].words


@pytest.mark.slow
def test_adapt_and_evaluate_read_what_is_saved(browser, cards_page, tmp_path):
    with opened(browser, cards_page) as page:
        page.get_by_label("Push to talk").check()
        page.set_input_files("#files", [*CARDS, *PROSE[1:3]])
        shown(page, 7)
        page.locator(".stray").first.check()
        for number, text in enumerate(reversed(CARDS.values()), 2):
            page.locator(".said").nth(number).fill(text)
        assert page.text_content("#save") == "Save 6 recordings" and page.text_content("#lacking").startswith("1 more")
        corpus = saved(page, tmp_path / "speech.zip")
    (figures,) = json_lines(dashvox("evaluate", "-g", CARDS_GRAMMAR, "--data", corpus, "--json"))
    assert (figures["right"], figures["sentences"], figures["reject"]) == (5, 5, {"recordings": 1, "accepted": 0})
    dashvox("adapt", "--data", corpus, "--method", "mean", "-o", tmp_path / "me.profile")
    assert (tmp_path / "me.profile").exists()


def test_text_stays_text_and_bad_input_is_named(browser, tmp_path):
    (tmp_path / "names.tsv").write_text(f"name\tvalue\nten\t{NASTY}\n")
    grammar = write_grammar(tmp_path, 'public <a> = <card> of clubs ["<b>now</b>"];').rename(tmp_path / "<i>.jsgf")
    dashvox("page", "-g", grammar, "--list", f"card={tmp_path / 'names.tsv'}", "-o", tmp_path / "a.html")
    (tmp_path / "<u>.wav").write_text("no sound")
    stereo = np.repeat(soxr.resample(read_audio(TEN_OF_CLUBS), 16_000, 44_100)[:, None], 2, axis=1)
    with opened(browser, tmp_path / "a.html", permissions=()) as page:
        page.set_input_files("#files", [tmp_path / "<u>.wav", write_wav(tmp_path / "<s>.wav", stereo, 44_100)])
        assert shown(page, 1)[0].slots == {"card": NASTY} and page.locator(".value").first.text_content() == NASTY
        assert "<u>.wav is not audio" in page.text_content("#problem") and page.text_content(".source") == "<s>.wav"
        assert page.title() == "Dashvox: <i>" and page.locator("img, b, i, u, s").count() == 0
        expect(page.get_by_label("Wake phrase")).to_be_disabled()
        page.click("#microphone")
        expect(page.locator("#problem")).to_contain_text("The microphone cannot be used")


def test_the_microphone_is_resampled_without_aliases(browser, cards_page):
    def tones(rate, *frequencies):
        return sum(np.sin(2 * np.pi * frequency * np.arange(rate // 4) / rate) for frequency in frequencies) / 4

    script = """([rate, samples]) => {
        const resampler = new Resampler(rate);
        return [[0, 1], [1, 130], [130]].flatMap((ends) => resampler.push(samples.slice(...ends)));
    }"""
    with opened(browser, cards_page) as page:
        for rate, high, too_high in ((8_000, 3_400, 0), (44_100, 7_000, 8_700), (48_000, 7_000, 8_700)):
            found = np.array(page.evaluate(script, [rate, tones(rate, 300, high, too_high).tolist()]))
            assert len(found) > 3_900 and np.abs(found - tones(16_000, 300, high)[: len(found)])[100:].max() < 1e-3


def test_mistakes_are_named(tmp_path):
    assert "end the name with .html" in dashvox("page", "-g", CARDS_GRAMMAR, "-o", tmp_path, status=1).stderr
    run = dashvox("page", "-g", CARDS_GRAMMAR, "-o", tmp_path / "a.html", status=1, env={"PATH": ""})
    assert "install clang lld" in run.stderr and not list(tmp_path.iterdir())


@needs_shared
def test_the_orders_page_is_small(tmp_path):
    dashvox("page", "-g", SHARED / "data/grammars/orders.jsgf", "-o", tmp_path / "a.html")
    assert (tmp_path / "a.html").stat().st_size <= 2 << 20


@pytest.fixture(scope="module")
def book_page(tmp_path_factory):
    """Two people are called Ten, and "seven" is a name with brackets."""
    folder = tmp_path_factory.mktemp("book")
    book = "Full Name,pronunciation\nTen Roe,\nTen Lund,\nSeven [x],S EH V AH N\n"
    (folder / "book.csv").write_text(book)
    grammar = write_grammar(folder, "public <a> = <who> of clubs;")
    options = "-g", grammar, "--list", f"who={folder / 'book.csv'}"
    dashvox("page", *options, "--sensitivity", 0.99, "-o", folder / "a.html")
    return folder / "a.html", options


def test_an_ambiguous_name_shows_its_candidates(browser, book_page):
    with opened(browser, book_page[0]) as page:
        page.set_input_files("#files", TEN_OF_CLUBS)
        expect(page.locator(".candidates li")).to_have_text(["Ten Roe", "Ten Lund"])
        assert page.text_content(".verdict") == "Ambiguous" and "“Ten” fits several" in page.text_content(".reason")
        assert page.locator(".gauge").count() == page.locator(".doubtful").count() == 2
        assert "Ten Lund" in page.text_content("#announcement")


def test_saving_keeps_names_brackets_and_text(browser, book_page, tmp_path):
    files = [tmp_path / name for name in ("=Zoë 1.wav", "=zoë  1.WAV")]
    for file in files:
        shutil.copy(SEVEN_OF_CLUBS, file)
    with opened(browser, book_page[0]) as page:
        page.set_input_files("#files", files)
        shown(page, 2)
        for field in page.locator(".said").all():
            field.fill("Seven [x] of clubs [cough]")
        page.fill("#speaker", "=1+1")
        corpus = saved(page, tmp_path / "speech.zip")
    with zipfile.ZipFile(corpus) as archive:
        assert archive.namelist() == ["speech.csv", "=Zoë 1.wav", "=zoë 1-2.wav"]
        assert '"=' not in archive.read("speech.csv").decode()
    (figures,) = json_lines(dashvox("evaluate", *book_page[1], "--data", corpus, "--sensitivity", 0.99, "--json"))
    assert figures["speakers"]["=1+1"]["understood"] == 2


def test_the_sensitivity_decides_again_and_the_bars_follow(browser, cards_page, tmp_path):
    def colours():
        return page.locator(".gauge .fill").evaluate_all("fills => fills.map(own => getComputedStyle(own).background)")

    with opened(browser, cards_page) as page:
        for count, mode in enumerate(["Push to talk", "Always on"], 1):
            page.get_by_label(mode).check()
            page.set_input_files("#files", write_wav(tmp_path / "a.wav", joined([TEN_OF_CLUBS])[0]))
            first = shown(page, count)
        (green,) = set(colours())
        page.locator("#sensitivity").press("Home")
        expect(page.locator("#takes > .rejected")).to_have_count(2)
        assert green not in colours() and page.locator(".threshold").count() == 2
        page.fill("#sensitivity", "0.5")
        expect(page.locator("#takes > .accepted")).to_have_count(2)
        assert shown(page, 2) == first


def test_a_plausible_refusal_is_a_question(browser, cards_page, tmp_path):
    with opened(browser, cards_page) as page:
        page.get_by_label("Push to talk").check()
        page.fill("#sensitivity", "0")
        page.set_input_files("#files", [write_wav(tmp_path / "a.wav", quiet(0.5)), TEN_OF_CLUBS])
        expect(page.locator(".verdict")).to_have_text(["Did you mean", "Rejected"])
        assert page.locator(".text").first.text_content() == "“ten of clubs”?" and not page.input_value(".said")
        page.get_by_role("button", name="Yes").press("Enter")
        assert page.input_value(".said") == "ten of clubs" and page.text_content("#save") == "Save 1 recording"


def test_a_tap_of_the_space_bar_works_a_control_and_holding_it_records(browser, cards_page):
    with opened(browser, cards_page) as page:
        page.get_by_label("Push to talk").check()
        page.set_input_files("#files", TEN_OF_CLUBS)
        shown(page, 1)
        page.locator("#microphone").press("Space")
        expect(page.locator("#talk")).to_be_visible()
        page.locator(".sentence").first.press("Space")
        page.locator(".stray").press("Space")
        expect(page.locator(".sentence").first).to_have_attribute("aria-pressed", "true")
        assert page.locator("#talk.held").count() == 0
        page.keyboard.down("Space")
        expect(page.locator("#talk.held")).to_be_visible()
        page.keyboard.down("Space")  # as a key repeats
        page.keyboard.up("Space")
        both = shown(page, 2)
        assert page.locator(".stray").last.is_checked()

        page.locator(".remove").last.press("Space")
        assert shown(page, 1) == both[1:]
        expect(page.locator(".remove")).to_be_focused()
        page.locator("#undo").press("Enter")
        assert shown(page, 2) == both


def test_leaving_warns_until_every_recording_is_saved(browser, cards_page, tmp_path):
    warns = "() => !dispatchEvent(new Event('beforeunload', {cancelable: true}))"
    with opened(browser, cards_page) as page:
        page.get_by_label("Push to talk").check()
        assert not page.evaluate(warns)
        page.set_input_files("#files", [TEN_OF_CLUBS, write_wav(tmp_path / "a.wav", quiet(0.5))])
        shown(page, 2)
        saved(page, tmp_path / "a.zip")
        with page.expect_event("dialog") as asked:
            page.evaluate("setTimeout(() => location.reload())")
        assert asked.value.type == "beforeunload"
        asked.value.dismiss()
        page.locator(".stray").first.check()
        saved(page, tmp_path / "b.zip")
        assert not page.evaluate(warns)


def test_a_suspended_microphone_is_named_and_resumed(browser, cards_page):
    stubborn = """() => {
        window.AudioContext = class extends AudioContext {
            constructor() { super(); window.audio = this; this.suspend(); }
            resume() { return window.mayResume ? super.resume() : Promise.resolve(); }
        };
    }"""
    with opened(browser, cards_page) as page:
        page.evaluate(stubborn)
        page.click("#microphone")
        expect(page.locator("#problem")).to_contain_text("the browser has suspended it")
        page.evaluate("window.mayResume = true")
        page.click("h1")
        expect(page.locator("#problem")).to_be_empty()
        assert page.evaluate("audio.state") == "running" and page.text_content("#decibels")


def test_on_a_phone_the_controls_stay_near_the_talk_button(browser, cards_page):
    with opened(browser, cards_page) as page:
        page.set_viewport_size({"width": 390, "height": 844})
        page.get_by_label("Push to talk").check()
        page.set_input_files("#files", [TEN_OF_CLUBS] * 5)
        shown(page, 5)
        page.click("#microphone")
        for control in "#talk", "#save", ".sentence":
            expect(page.locator(control).first).to_be_in_viewport()
            assert page.locator(control).first.bounding_box()["height"] >= 44
        page.locator(".remove").last.scroll_into_view_if_needed()
        expect(page.locator("#talk")).to_be_in_viewport()
        assert page.evaluate("document.documentElement.scrollWidth") == 390
