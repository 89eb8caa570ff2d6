"""Keeps the folder of a campaign's figures up to date, and draws only those that have changed."""

import hashlib
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from relief._version import __version__
from relief.io.tables.csv_out import csv_line, table_text
from relief.report.campaign.records import Campaign, Plot

METHOD = "method.txt"
FIGURES = ("growth", "share-of-life", "predicted-life", "at-crack", "s-n")
_OURS = (METHOD, *(f"{name}.{kind}" for name in FIGURES for kind in ("svg", "png", "csv")))


def with_pictures(campaign: Campaign, folder: Path) -> Campaign:
    """The campaign with each picture, from the folder if it is still right."""
    return replace(campaign, plots=tuple(_drawn(plot, folder) for plot in campaign.plots))


def figure_files(campaign: Campaign, folder: Path, decimal_comma: bool) -> dict[Path, bytes]:
    """The files that differ from those in the folder. The others may be open in Excel, and are left alone."""
    captions = (f"{plot.name}: {plot.title}. {plot.caption}" for plot in campaign.plots)
    files = {METHOD: "\n\n".join((campaign.method, *captions)).encode("utf-8-sig", "replace") + b"\n"}
    for plot in campaign.plots:
        columns = plot.columns
        lines = (csv_line(map(row.get, columns), decimal_comma) for row in plot.rows)
        table = table_text(columns, lines, decimal_comma).encode("utf-8", "replace")
        files |= {f"{plot.name}.svg": plot.svg, f"{plot.name}.png": plot.png, f"{plot.name}.csv": table}
    return {folder / name: data for name, data in files.items() if _read(folder / name) != data}


def remove_stale(campaign: Campaign | None, folder: Path) -> None:
    """Remove the figures that the study no longer has. Files that a user put there stay."""
    if not folder.is_dir():
        return
    kept = {"method", *(plot.name for plot in campaign.plots)} if campaign else set()
    for path in (folder / name for name in _OURS):
        if path.stem not in kept:
            with suppress(OSError):
                path.unlink()
    with suppress(OSError):
        folder.rmdir()


def _drawn(plot: Plot, folder: Path) -> Plot:
    """The SVG ends with a digest of the drawing and of its PNG, which tells whether both are still right."""
    svg, png = _read(folder / f"{plot.name}.svg"), _read(folder / f"{plot.name}.png")
    if not svg.endswith(_ending(plot, png)):
        from relief.report.campaign.draw import draw  # matplotlib is slow to load

        svg, png = draw(plot.drawing)
        svg += _ending(plot, png)
    return replace(plot, svg=svg, png=png)


def _ending(plot: Plot, png: bytes) -> bytes:
    digest = hashlib.sha256(ascii((__version__, plot.drawing)).encode() + png).hexdigest()
    return f"<!-- {digest} -->\n".encode()


def _read(path: Path) -> bytes:
    try:
        return path.read_bytes()
    except OSError:
        return b""
