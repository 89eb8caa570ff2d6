import numpy as np
import pytest

from relief.errors import InputError
from relief.inputs.statistics.loads import read_history

LOADS = np.random.default_rng(0).normal(50, 30, 9000).round(3)


@pytest.mark.parametrize(
    ("header", "row", "factor", "end"),
    [
        ("load", "{v}", 1, ""),
        ("load", "{c}", 1, "\n\n"),
        ("Опыт 3\nвремя;Напряжение, кПа", "{i};{c}", 1e-3, ""),
        ("time,stress", "{i},{v}", 1, "\nTotal,5"),
        ("time\tstress", "12:{i}\t{v}\r", 1, ""),
    ],
)
def test_a_long_history_reads_as_a_short_one(tmp_path, header, row, factor, end):
    lines = [row.format(i=i, v=v, c=str(v).replace(".", ",")) for i, v in enumerate(LOADS)]
    (tmp_path / "a.csv").write_bytes(("\n".join([header, *lines]) + end).encode("cp1251"))
    assert read_history(tmp_path / "a.csv", None).loads == pytest.approx(factor * LOADS, rel=1e-12)


@pytest.mark.parametrize("bad", ["1,nan", "1,2,5", "1,", "1,x"])
def test_a_bad_row_far_down_is_named(tmp_path, bad):
    (tmp_path / "a.csv").write_text("\n".join(["time,stress", *(f"1,{v}" for v in LOADS), bad, "1,2"]))
    with pytest.raises(InputError, match="row 9002"):
        read_history(tmp_path / "a.csv", None)
