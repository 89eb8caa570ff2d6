"""A text height map gives the heights and the scale that it states, or our own error."""

from contextlib import suppress

import numpy as np
import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from relief import InputError
from relief.io.heights import Hints, decode_height_map, is_height_file
from tests.properties.damage import ENCODINGS, LINE_ENDS, damaged

pytestmark = pytest.mark.filterwarnings("error")

UNITS_UM = {"m": 1e6, "mm": 1e3, "um": 1, "µm": 1, "мкм": 1, "nm": 1e-3}
STYLES = [(" ", "."), ("   ", "."), ("\t", "."), (",", "."), (";", "."), (" ", ","), ("\t", ","), (";", ",")]
MATRIX = b"0.1 0.2 0.1 0.3\n0.2 0.1 0.4 0.1\n" * 3


@st.composite
def exports(draw):
    """Heights and steps in µm, and a file that states them in some layout, unit and style."""
    rows, columns = draw(st.integers(2, 9)), draw(st.integers(4, 9))
    z_um = (
        np.random.default_rng(draw(st.integers(0, 999)))
        .normal(draw(st.sampled_from([0, 40])), 0.05, (rows, columns))
        .round(4)
    )
    step_x, step_y = (draw(st.sampled_from([0.25, 0.375, 1, 12.5])) for _ in "xy")
    z_unit, unit = (draw(st.sampled_from(list(UNITS_UM))) for _ in "zx")
    z, dx, dy = z_um / UNITS_UM[z_unit], step_x / UNITS_UM[unit], step_y / UNITS_UM[unit]
    (gap, decimal), form = draw(st.sampled_from(STYLES)), draw(st.sampled_from([".9g", ".8E", "+.12f"]))

    def typed(*values):
        return gap.join(format(value, form).replace(".", decimal) for value in values)

    matrix = [typed(*row) for row in z]
    width, height = f"{typed(dx * columns)} {unit}", f"{typed(dy * rows)} {unit}"
    steps = [f"Step X: {typed(dx)} {unit}", f"Step Y ({unit}) = {typed(dy)}", f"Z unit: {z_unit}"]
    layouts = [
        ["# Channel: Topo", f"# Width: {width}", f"# Height: {height}", f"# Value units: {z_unit}", *matrix],
        [
            "# Канал: Рельеф",
            f"# Ширина: {width}",
            f"# Высота: {height}",
            f"# Единицы значений: {z_unit}",
            *matrix,
        ],
        [*steps, "", *matrix, "", "End of data"],
        [
            gap.join([f"X [{unit}]", f"Y [{unit}]", f"Z [{z_unit}]"]),
            *(typed(x * dx, y * dy, value) for (y, x), value in np.ndenumerate(z)),
        ],
    ]
    end = draw(LINE_ENDS)
    text = end.join(draw(st.sampled_from(layouts))) + end * draw(st.integers(0, 2))
    return z_um, (step_x, step_y), text.encode(draw(ENCODINGS))


@given(exports())
def test_any_layout_unit_and_encoding_is_read_exactly(export):
    z_um, steps_um, data = export
    found = decode_height_map(data, "map.txt")
    np.testing.assert_allclose(found.z_um, z_um, rtol=1e-9, atol=1e-12)
    assert (found.step_x_um, found.step_y_um) == pytest.approx(steps_um, rel=1e-9)


@given(
    damaged(exports().map(lambda export: export[2])) | st.binary(),
    st.sampled_from([Hints(), Hints("um", 0.5), Hints("nm", xy_unit="um", missing_value=0)]),
    st.sampled_from(["map.txt", "map.xyz"]),
)
@example(b" " * 200_000 + b"q\n" + MATRIX, Hints("um", 0.5), "map.txt")  # each of these took minutes
@example(MATRIX + b"1" * 200_000 + b"q", Hints("um", 0.5), "map.txt")
def test_any_bytes_give_a_map_or_our_error(folder, data, hints, name):
    (folder / name).write_bytes(data)
    assert is_height_file(folder / name) in (True, False)
    with suppress(InputError):
        found = decode_height_map(data, name, hints)
        assert min(found.z_um.shape) >= 2
        assert np.isfinite(found.z_um).any()
        assert not np.isinf(found.z_um).any()
        assert 0 < found.step_x_um * found.step_y_um < np.inf
