"""How the page refers to pictures: embedded, or linked beside it."""

import base64
from collections.abc import Callable
from urllib.parse import quote

from markupsafe import Markup

ReadPicture = Callable[[str], bytes | None]


def link(path: str) -> str:
    """A relative URL. Colons and leading slashes cannot turn it into the address of anything else."""
    return quote(path.lstrip("/"), errors="surrogatepass")


def embed(path: str, read_picture: ReadPicture) -> str | None:
    """A data URI, or None if the picture cannot be read."""
    content = read_picture(path)
    return data_uri(content) if content else None


def data_uri(content: bytes) -> str:
    """A PNG, SVG or JPEG as the source of an image."""
    kind = "png" if content.startswith(b"\x89PNG") else "svg+xml" if content.startswith(b"<?xml") else "jpeg"
    # Base64 holds nothing to escape, and scanning megabytes of it takes time.
    return Markup(f"data:image/{kind};base64,{base64.b64encode(content).decode('ascii')}")
