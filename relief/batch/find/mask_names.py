"""Tells from their names which picture a mask belongs to."""

import re
import unicodedata
from collections.abc import Iterable, Iterator
from pathlib import PurePosixPath

from relief.grouping import group

_FOLDER_OF_A_KIND = re.compile(r"masks?|labels?|images?|pictures?|маск[аи]|фото")
_MADE_FROM = re.compile(r"^(?:masks?|маска)(?: of |[ _-]+)")
# A number after the name is another field, so an ending must start with a letter.
_ENDING = re.compile(r"[ _.(-]+(?=[^\W\d_])|(?=mask)")


def home_of(file: str) -> tuple[str, ...]:
    """The file's folders, without those that only part masks from pictures."""
    return tuple(part for part in _plain(file).parent.parts if not _FOLDER_OF_A_KIND.fullmatch(part))


class PictureNames:
    """Pictures by their paths, which have forward slashes."""

    def __init__(self, pictures: Iterable[str]) -> None:
        pictures = list(pictures)
        self._by_name = group(pictures, lambda file: _plain(file).name)
        self._by_stem = group(pictures, lambda file: _plain(file).stem)

    def of_mask(self, mask: str) -> list[str]:
        """The pictures that a mask is named after. One of its own folder goes before those of others."""
        home, elsewhere = home_of(mask), list[str]()
        for name in _names_meant(mask):
            found = self._by_name.get(name) or self._by_stem.get(name, [])
            if beside := [file for file in found if home_of(file) == home]:
                return beside
            # Only a flat folder may leave out the other's subfolders: S1/a is no mask of S2/a.
            elsewhere = elsewhere or [file for file in found if not (home and home_of(file))]
        return elsewhere


def _names_meant(mask: str) -> Iterator[str]:
    """The names that the mask's picture may have, the longest first."""
    stem = _plain(mask).stem
    for name in dict.fromkeys((stem, _MADE_FROM.sub("", stem))):
        yield name
        yield from (name[: ending.start()] for ending in reversed(list(_ENDING.finditer(name))))


def _plain(file: str) -> PurePosixPath:
    return PurePosixPath(unicodedata.normalize("NFC", file).casefold())
