"""Each cache saves the work that was done before, and no change of its inputs or damage to it changes a result."""

import os
import shutil
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from itertools import product
from unittest.mock import Mock

import pytest
from support import FIXTURES, write_grammar

from dashvox.acoustics.modelfile import load_model
from dashvox.compiler import caching, pipeline
from dashvox.grammar.caching import cached_graph
from dashvox.grammar.graphs.automaton import build_word_graph
from dashvox.grammar.graphs.simplify import simplify
from dashvox.grammar.imports import GrammarSet
from dashvox.grammar.loader import load_grammar
from dashvox.grammar.phonebooks.lists import read_names
from dashvox.language import espeak
from dashvox_codegen import cache, objects
from dashvox_codegen.image import pack_image
from dashvox_codegen.toolchain import make

MAKEFILE = "obj/a.o: a.c\n\t@mkdir -p obj\n\tcc -Ifirst -Isecond $(CFLAGS) -c a.c -o obj/a.o\n"


@pytest.fixture(autouse=True)
def entries(tmp_path, monkeypatch):
    monkeypatch.setenv("DASHVOX_CACHE", str(tmp_path / "cache"))
    return lambda: sorted(tmp_path.glob("cache/*/*"))


def spy(monkeypatch, module, name):
    monkeypatch.setattr(module, name, watched := Mock(wraps=getattr(module, name)))
    return watched


def test_an_entry_comes_back_whole_or_not_at_all(entries):
    cache.store("a", parts := [b"one\n", b"", b"3 \0"])
    cache.store("b", [b"other"])
    assert cache.load("a") == parts and cache.load("c") is None
    path, other = entries()
    whole = path.read_bytes()
    flipped = [whole[:place] + bytes([whole[place] ^ 1]) + whole[place + 1 :] for place in range(len(whole))]
    for damaged in [*flipped, whole[:-1], b"", other.read_bytes()]:
        path.write_bytes(damaged)
        assert cache.load("a") is None


def test_the_least_recently_used_make_room(entries, monkeypatch):
    monkeypatch.setattr(cache, "MOST_BYTES", 350_000)
    for age, key in enumerate("abc"):
        cache.store(key, [bytes(100_000)])
        os.utime(entries()[-1], (age, age))
    cache.load("a")
    cache.store("d", [bytes(100_000)])
    assert [path.name for path in entries()] == ["a", "c", "d"]


def test_writers_at_once_never_mix(monkeypatch):
    monkeypatch.setattr(cache, "MOST_BYTES", 350_000)

    def write_and_read(number):
        cache.store(key := "abcde"[number % 5], [bytes([number]) * 100_000])
        return cache.load(key)

    with ThreadPoolExecutor(8) as pool:
        found = [parts for parts in pool.map(write_and_read, range(200)) if parts]
    assert found and all(part == part[:1] * 100_000 for (part,) in found)


@pytest.mark.parametrize("place", ["off", "file/cache"])
def test_a_cache_that_is_off_or_cannot_be_written_does_nothing(tmp_path, monkeypatch, place):
    (tmp_path / "file").touch()
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("DASHVOX_CACHE", place)
    cache.store("a", [b"a"])
    assert cache.load("a") is None and [path.name for path in tmp_path.iterdir()] == ["file"]


@pytest.fixture
def compiled(tmp_path):
    def compile_(*arguments, **files):
        folder = tmp_path / f"project {len(list(tmp_path.iterdir()))}"
        sources = {"Makefile": MAKEFILE, "a.c": '#include "b.h"\nint a = B;\n', "second/b.h": "#define B 1\n"}
        for name, text in (sources | files).items():
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            (folder / name).write_text(text)
        make(folder, *arguments)
        return (folder / "obj/a.o").read_bytes()

    return compile_


def test_an_object_is_compiled_again_only_if_what_it_came_from_has_changed(compiled, monkeypatch, tmp_path):
    compilations, first = spy(monkeypatch, objects, "_compile"), compiled()
    assert compiled(**{"other.c": "int other;"}) == first and compilations.call_count == 1
    changes = {"a.c": "int a = 2;", "second/b.h": "#define B 3\n", "first/b.h": "#define B 4\n"}
    found = [first, *(compiled(**{name: text}) for name, text in changes.items()), compiled("CFLAGS=-Da=z")]
    for value in (5, 6):
        (tmp_path / "outside.h").write_text(f"#define B {value}\n")
        found.append(compiled(**{"second/b.h": '#include "../../outside.h"\n'}))
    assert len(set(found)) == len(found) and compiled() == first


def test_another_compiler_of_the_same_name_is_noticed(compiled, monkeypatch, tmp_path):
    first = compiled()
    (tmp_path / "cc").write_text('#!/bin/sh\nexec gcc -Da=z "$@"\n')
    (tmp_path / "cc").chmod(0o755)
    monkeypatch.setenv("PATH", f"{tmp_path}{os.pathsep}{os.environ['PATH']}")
    assert compiled() != first


def test_what_the_cache_cannot_follow_is_not_cached(compiled, entries):
    compiled(**{"a.c": "char built[] = __TIME__;"})
    assert compiled(Makefile=f"{MAKEFILE}\tprintf signed >> obj/a.o\n").endswith(b"signed")
    assert entries() == []


def test_tables_follow_each_of_their_inputs(tmp_path, monkeypatch):
    model, work = load_model(FIXTURES / "lda-v1.dvm"), spy(monkeypatch, pipeline, "_tables")

    def tables(rules="public <a> = go | stop;", model=model, lexicon="", names="Bath"):
        (tmp_path / "words").write_text(lexicon)
        (tmp_path / "names").write_text(names)
        path = write_grammar(tmp_path, f"{rules} public <b> = <city>;")
        own = pipeline.compile_grammar(model, load_grammar(path, {"city": tmp_path / "names"}), [tmp_path / "words"])
        return pack_image(own.tables), own.states.tobytes()

    first = tables()
    assert tables("// A comment\npublic <a> = go | stop;") == first and work.call_count == 1
    found = [
        first,
        tables("public <a> = go | halt;"),
        tables("public <a> = /2/ go | /1/ stop;"),
        tables("public <a> = go {how} | stop;"),
        tables(lexicon="go G UW"),
        tables(names="York"),
        tables(model=replace(model, weights=model.weights[:, ::-1])),
        tables(model=replace(model, tuning=replace(model.tuning, beam=99))),
    ]
    assert len(set(found)) == len(found)
    monkeypatch.setattr(caching, "code_fingerprint", lambda: "another release")
    assert tables() == first and work.call_count == len(found) + 1


def test_a_word_graph_follows_its_rules_imports_and_lists(tmp_path):
    def graph(rules="/2/ go <b> {to=1} | /1/ <city>", imported="home", names="Bath"):
        write_grammar(tmp_path, f"public <b> = {imported};", "other")
        (tmp_path / "names").write_text(names)
        path = write_grammar(tmp_path, f"import <other.b>; public <a> = {rules};")
        own = GrammarSet(path, {"city": read_names(tmp_path / "names", "city")})
        fresh = simplify(build_word_graph(own.intents(), own.rule_of))
        work = Mock(return_value=fresh)
        assert repr(cached_graph(own, work)) == repr(fresh)
        return work.called

    changes = {"rules": "/3/ go <b> {to=1} | /1/ <city>", "imported": "work", "names": "York"}
    assert [graph(), graph(), *(graph(**{name: text}) for name, text in changes.items())] == [1, 0, 1, 1, 1]


def test_only_new_words_are_guessed_until_espeak_changes(monkeypatch, tmp_path):
    words = ["".join(letters) for letters in product("bdgz", "aeiou", ["mpf", "rlo"])]
    plain, asked = espeak._guess([*words, "vlim"], "en"), spy(monkeypatch, espeak, "_guess")
    assert espeak.guess_ipa(words, "en") == plain[:-1]
    assert espeak.guess_ipa([*words, "vlim"], "en") == plain and asked.call_args.args[0] == ["vlim"]
    german = espeak.guess_ipa(words, "de")
    assert german != plain[:-1]
    real = shutil.which("espeak-ng")
    (tmp_path / "espeak-ng").write_text(f'#!/bin/sh\nexec {real} "$@" -v de\n')
    (tmp_path / "espeak-ng").chmod(0o755)
    monkeypatch.setenv("PATH", f"{tmp_path}{os.pathsep}{os.environ['PATH']}")
    assert espeak.guess_ipa(words, "en") == german
