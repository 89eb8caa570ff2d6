"""Pictures and instrument files that cannot be read, and the way to get one that can."""

import re
from pathlib import PurePath

_MICROSCOPE = "Export it as TIFF from {}."
_KINDS = {
    ".heic .heif .hif .avif": "Save it as PNG, or set the camera to JPEG.",
    ".3fr .arw .cr2 .cr3 .crw .dng .erf .iiq .kdc .mrw .nef .nrw .orf .pef .raf .raw .rw2 .rwl .sr2 .srf "
    ".srw .x3f": "Export it as TIFF from the camera's program.",
    ".zvi": _MICROSCOPE.format("AxioVision or ZEN"),
    ".lei .lof .xlef .xlif": _MICROSCOPE.format("Leica LAS"),
    ".vsi .ets .oib .oif": _MICROSCOPE.format("the Olympus program"),
    ".dm3 .dm4 .emd .ims .ids .mrc .ser .svs .ndpi .mrxs .ipl .ipw .dcm .fits .fit .img "
    ".sxm .cag": _MICROSCOPE.format("the instrument's program"),
    ".jxl .jxr .wdp .psd .xcf .tga .pcx .exr .hdr .ras .sgi .pam .pfm .qoi .pict .pct .emf .wmf": (
        "Save it as PNG or TIFF."
    ),
}
_ADVICE = {suffix: advice for suffixes, advice in _KINDS.items() for suffix in suffixes.split()}
FOREIGN_SUFFIXES = frozenset(_ADVICE)
_BRANDS = (b"heic", b"heix", b"mif1", b"avif", b"crx ")  # of pictures among the ISO media files
_SIDE_PICTURE = re.compile(r"(?:(?<![^\W\d_])(?i:logo|thumb|thumbnail)|(?<=[a-z])Logo)\.\w+$")


def is_side_picture(name: str) -> bool:
    """Whether the name is that of a logo or a thumbnail, which a microscope's program saves by itself."""
    return bool(_SIDE_PICTURE.search(name))


def is_foreign_picture(start: bytes) -> bool:
    """Whether a file that begins so is a picture in a format that is not read."""
    is_media = start[4:8] == b"ftyp" and start[8:12] in _BRANDS
    return is_media or start.startswith((b"8BPS", b"\xff\x0a", b"\0\0\0\x0cJXL ", b"#?RADIANCE", b"#?RGBE"))


def export_advice(name: str) -> str | None:
    """What to do with a file of this name, if its format is known and is not read."""
    return _ADVICE.get(PurePath(name).suffix.lower())
