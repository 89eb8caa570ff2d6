"""When a picture was taken, by the camera's own clock. The file's time is never used: copying changes it."""

import io
import re
from collections.abc import Iterator
from datetime import datetime, timedelta
from email.utils import parsedate_to_datetime

from relief.io.images.metadata import stated
from relief.io.images.picture import TIFF_SIGNATURES
from relief.io.images.png import png_chunks
from relief.io.images.tiff import open_tiff

FIRST_YEAR = 1995  # clocks that were never set start in 1970 or 1980
CLOCK_STARTS = (2000, 2001)  # or on the first of January of these years
_EXIF_TABLE, _ORIGINAL, _DIGITISED, _TIFF_TIME = 34665, 36867, 36868, 306
_STAMP = re.compile(r"\s*(\d{4})[-:/.](\d\d)[-:/.](\d\d)(?:[ T](\d\d):(\d\d)(?::(\d\d))?)?")


def taken_at(data: bytes) -> datetime | None:
    """The first believable time in a file's metadata, without a time zone. Never raises."""
    latest = datetime.now() + timedelta(days=1)  # the camera may be in another time zone
    for source in (_exif, _tiff, _png, _czi):
        for text in stated(list[object], source(data)) or ():
            time = stated(_parsed, text)
            is_unset = time and time.year in CLOCK_STARTS and (time.month, time.day) == (1, 1)
            if time and not is_unset and time.year >= FIRST_YEAR and time <= latest:
                return time
    return None


def _parsed(text: str) -> datetime:
    if match := _STAMP.match(text):
        year, month, day, hour, minute, second = map(int, match.groups("0"))
        return datetime(year, month, day, hour, minute, second)
    return parsedate_to_datetime(text).replace(tzinfo=None)  # the form that PNG recommends


def _exif(data: bytes) -> Iterator[object]:
    if not data.startswith((b"\x89PNG", b"\xff\xd8", b"RIFF")):
        return
    from PIL.Image import Exif
    from PIL.JpegImagePlugin import JpegImageFile
    from PIL.WebPImagePlugin import WebPImageFile

    if data.startswith(b"\x89PNG"):
        block = bytes(png_chunks(data)[b"eXIf"])
    else:
        block = (WebPImageFile if data[:1] == b"R" else JpegImageFile)(io.BytesIO(data)).info["exif"]
    exif = Exif()
    exif.load(block)
    yield from map(exif.get_ifd(_EXIF_TABLE).get, (_ORIGINAL, _DIGITISED))


def _tiff(data: bytes) -> Iterator[object]:
    if not data.startswith(TIFF_SIGNATURES):
        return
    with open_tiff(io.BytesIO(data)) as file:
        page = file.pages.first
        yield stated(lambda: page.tags[_EXIF_TABLE].value["DateTimeOriginal"])
        yield from re.findall(r"AcquisitionDate>([^<]+)</", page.description)[:1]  # OME
        yield stated(lambda: str(page.tags["OlympusSIS"].value["datetime"]))
        yield page.tags.valueof(_TIFF_TIME)  # last, since an editor sets it to the time of saving


def _png(data: bytes) -> Iterator[object]:
    if data.startswith(b"\x89PNG"):
        for match in re.finditer(rb"(?:tEXt|iTXt)Creation Time\0+", data):
            end = match.start() + 4 + int.from_bytes(data[match.start() - 4 : match.start()])
            yield data[match.end() : end].decode("latin-1")


def _czi(data: bytes) -> Iterator[object]:
    if data.startswith(b"ZISRAWFILE") and (match := re.search(rb"<AcquisitionDateAndTime>([^<]+)", data)):
        yield match[1].decode("latin-1")
