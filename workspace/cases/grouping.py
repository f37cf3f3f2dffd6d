"""Telling that a heap of files is many cases: by their folders, or by a code in their names."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from pathlib import PurePosixPath

from analysis.core.source import SENSOR
from analysis.table.streams import REFERENCE
from workspace.cases.naming import tells

_CODE = re.compile(r"[^\W\d_]?\d+")
_NO_CODE = re.compile(r"(?i)\d+ ?(nm|hz|mm)(?![a-z])|(sp|c)o2")
_LINE = re.compile(r"(?i)art|abp|ibp|arterial|a?line")
_BESIDE = re.compile(r"(?i)phases?|events?|markers?|cuff|diary|labels?|protocol")


def group_files(keys: Sequence[str]) -> dict[str, list[str]]:
    """Each case's name and its files, or nothing if they don't fall into two cases or more.

    A file that fits no case, such as a licence, is in none.
    """
    paths = [PurePosixPath(key) for key in keys]
    depth = 0
    while len({path.parts[: depth + 1] for path in paths}) == 1 and len(paths) > 1:
        depth += 1
    folders: dict[str, list[str]] = {}
    for key, path in zip(keys, paths, strict=True):
        if len(path.parts) > depth + 1:
            folders.setdefault(path.parts[depth].removesuffix("_files"), []).append(key)
    if len(folders) > 1 and all(tells(name) or _CODE.search(name) for name in folders):
        return folders
    coded: dict[str, list[str]] = {}
    for key, path in zip(keys, paths, strict=True):
        if code := code_in(path.stem):
            coded.setdefault(code, []).append(key)
    return coded if len(coded) > 1 else {}


def code_in(stem: str) -> str:
    """Its numbers, each with any single letter that stands before it: "008", "S01-2"."""
    words = re.split(r"[\W_]+", _NO_CODE.sub("", stem))
    codes = (w if _CODE.fullmatch(w) else "-".join(re.findall(r"\d+", w)) for w in words)
    return "-".join(filter(None, codes))


def is_companion(key: str) -> bool:
    """Whether its name says that it is of no use without a recording."""
    return _is_named(_BESIDE, key)


def _is_named(word: re.Pattern[str], key: str) -> bool:
    return any(map(word.fullmatch, re.findall(r"[^\W\d_]+", PurePosixPath(key).stem)))


def likely_clock(key: str) -> str:
    """A first guess from the file's name, which the page shows and the user can change."""
    named = re.search(r"(?i)(?<![a-z])ref(erence)?(?![a-z])", key)
    return REFERENCE if named else SENSOR


def likely_clocks(keys: Sequence[str]) -> dict[str, str]:
    """Likewise. Among many cases, an arterial line beside another recording is its reference."""
    clocks = {key: likely_clock(key) for key in keys}
    for group in group_files(keys).values():
        lines = [key for key in group if _is_named(_LINE, key)]
        others = [key for key in group if key not in lines and not is_companion(key)]
        if others and all(clocks[key] == SENSOR for key in others):
            clocks |= dict.fromkeys(lines, REFERENCE)
    return clocks


def is_pair(keys: Sequence[str], clocks: Mapping[str, str]) -> bool:
    return {clocks.get(key) for key in keys if not is_companion(key)} == {SENSOR, REFERENCE}


def name_of(code: str, keys: Sequence[str]) -> str:
    """A lone file's name, else the words that its files' names share, else its code."""
    stems = [PurePosixPath(key).stem for key in keys]
    if any(code == part.removesuffix("_files") for key in keys for part in key.split("/")[:-1]):
        return code
    words = Counter(w for stem in stems for w in dict.fromkeys(re.findall(r"[^\W\d_]{2,}", stem)))
    shared = [word for word, n in words.items() if n == len(stems) and tells(word)]
    return f"{' '.join(shared) or 'Subject'} {code}"
