"""Gwyddion Simple Field files, as the Gwyddion user guide describes them."""

import numpy as np

from relief.io.heights.lengths import stated_height_unit_um, unit_um
from relief.io.heights.model import Raw

GSF_SIGNATURE = b"Gwyddion Simple Field 1.0\n"


def read_gsf(data: bytes, name: str) -> Raw:
    """Raises ValueError or KeyError if the file is damaged."""
    if not data.startswith(GSF_SIGNATURE):
        raise ValueError("its first line is not that of a Gwyddion Simple Field")
    end = data.index(b"\0")
    lines = (line.partition("=") for line in data[:end].decode("utf-8", "replace").split("\n"))
    header = {key.strip(): value.strip() for key, _, value in lines}
    columns, rows = int(header["XRes"]), int(header["YRes"])
    start = end + 4 - end % 4  # one to four zeros align the values
    if min(columns, rows) < 1 or len(data) - start != 4 * columns * rows:
        raise ValueError(f"its size does not fit {columns} × {rows} points")
    values = np.frombuffer(data, "<f4", offset=start).reshape(rows, columns).astype(float)
    lateral, steps = unit_um(header.get("XYUnits")), None
    if lateral and "XReal" in header and "YReal" in header:
        steps = (lateral * float(header["XReal"]) / columns, lateral * float(header["YReal"]) / rows)
    return Raw(values, stated_height_unit_um(header.get("ZUnits", ""), name), steps)
