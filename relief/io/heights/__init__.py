"""Height maps: recognise them, read them into µm, and write them as TIFF."""

from relief.io.heights.decode import decode_height_map
from relief.io.heights.model import HeightMap, Hints
from relief.io.heights.recognise import HEIGHT_SUFFIXES, is_height_file
from relief.io.heights.tiff import encode_height_tiff, is_height_tiff

__all__ = [
    "HEIGHT_SUFFIXES",
    "HeightMap",
    "Hints",
    "decode_height_map",
    "encode_height_tiff",
    "is_height_file",
    "is_height_tiff",
]
