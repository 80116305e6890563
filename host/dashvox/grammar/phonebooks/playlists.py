"""The tracks of M3U and PLS playlists."""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple
from urllib.parse import unquote

from dashvox.errors import DashvoxError
from dashvox.grammar.phonebooks.names import Name

_START = re.compile(r"(?i)\s*(#EXTM3U|#EXTINF|\[playlist\]\s*\n\s*\w+\s*=)")
_EXTINF = re.compile(r'(?i)#EXTINF:(?:[^",]|"[^"]*")*,?(.*)')
_PLS_KEY = re.compile(r"(?i)(file|title)(\d+)\s*=(.*)")
_STREAM = re.compile(r"(?i)(?!file:)[a-z][a-z0-9+.-]+:(//|\w+:)")
_AUDIO_FILE = re.compile(r"(?i).*\.(mp3|m4[ab]|aac|flac|ogg|opus|wav|wma|aiff?)$")
_TRACK_NUMBER = re.compile(r"(\d-\d\d|0\d+)[\s._-]+|\d{1,3}(\s*-\s|\.\s)\s*")  # but not that of "99 Luftballons"
_VERSION = re.compile(
    r"(?i)(\d{4} )?(remaster\w*( \d{4})?( version)?|live( at .*)?|mono|stereo|\w+ (edit|version|mix))"
)
_DASH = re.compile(r" [-–] ")


class _Entry(NamedTuple):
    line: int
    title: str
    location: str


def is_playlist(path: Path, head: str) -> bool:
    return path.suffix.lower() in (".m3u", ".m3u8", ".pls") or bool(_START.match(head))


def playlist_names(path: Path, text: str) -> Iterator[Name]:
    """A track titled "Artist - Song" is also reached by the song alone. One with no title has its file's name."""
    if re.search(r"(?m)^#EXT-X-(TARGETDURATION|STREAM-INF)", text):
        raise DashvoxError(f"{path}: is the index of an HLS stream, and has no titles; give a playlist of tracks")
    if re.match(r"\s*<", text):
        raise DashvoxError(f"{path}: is XML, and no M3U or PLS playlist; export it as one of those")
    lines = [(number, " ".join(line.split())) for number, line in enumerate(text.split("\n"), 1) if line.strip()]
    is_pls = path.suffix.lower() == ".pls" or text.lstrip().lower().startswith("[playlist]")
    entries = list(_pls_entries(lines) if is_pls else _m3u_entries(lines))
    is_numbered = any(re.match(r"0\d", _stem(entry.location)) for entry in entries)
    for line, title, location in entries:
        stem, place = _stem(location), f"{path}:{line}"
        is_stream = _STREAM.match(location) and not _AUDIO_FILE.match(location)
        if not title and not is_stream:
            number = _TRACK_NUMBER.match(stem) or (re.match(r"\d\d ", stem) if is_numbered else None)
            title = stem[number.end() if number else 0 :] or stem
        if not title:
            yield Name("", None, "", "", 1, place, flaw=f"'{location}' has no title")
            continue
        for said in dict.fromkeys([title, title if is_stream else _song(title, stem)]):
            yield Name(said, None, "", title, 1, place, is_person=True)


def _m3u_entries(lines: list[tuple[int, str]]) -> Iterator[_Entry]:
    titled: _Entry | None = None
    for number, line in lines:
        if found := _EXTINF.match(line):
            yield from filter(None, [titled])
            titled = _Entry(number, found[1].strip(), "")
        elif not line.startswith("#"):
            yield (titled or _Entry(number, "", ""))._replace(location=line)
            titled = None
    yield from filter(None, [titled])


def _pls_entries(lines: list[tuple[int, str]]) -> Iterator[_Entry]:
    entries: dict[str, _Entry] = {}
    for number, line in lines:
        if found := _PLS_KEY.match(line):
            entry, text = entries.get(found[2], _Entry(number, "", "")), found[3].strip()
            entries[found[2]] = (
                entry._replace(title=text) if found[1].lower() == "title" else entry._replace(location=text)
            )
    yield from entries.values()


def _stem(location: str) -> str:
    name = re.split(r"[/\\]", unquote(location) if "://" in location else location)[-1]
    return " ".join(re.sub(r"\.\w{2,4}$", "", name).replace("_", " ").split())


def _song(title: str, stem: str) -> str:
    """Most players write the artist first. Apple's write the song first, which shows in the file's name."""
    dashes = [dash for dash in _DASH.finditer(title) if not _VERSION.fullmatch(title, dash.end())]
    if not dashes:
        return title

    def is_in_file_name(part: str) -> bool:
        return re.sub(r"[\W_]", "", part).casefold() in re.sub(r"\W", "", stem).casefold()

    before_last, after_last = title[: dashes[-1].start()], title[dashes[-1].end() :]
    if is_in_file_name(before_last) and not is_in_file_name(after_last):
        return before_last
    return title[dashes[0].end() :]
