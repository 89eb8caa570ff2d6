import numpy as np
import pytest

import relief


def test_rows_in_memory_give_the_published_value(tmp_path):
    rows = [
        {"sensor": "Крыло, 1", "cycles": np.int64(78100), "D": np.float32(0.3), "stress": float("nan")},
        {"sensor": 7, "cycles": 20000.0, "D": None, "crack": True},
    ]
    cracked, wing = relief.estimate_life(iter(rows), tmp_path).sensors
    assert (cracked.name, cracked.latest.verdict, wing.name) == ("7", "cracked", "Крыло, 1")
    assert wing.latest.residual_cycles == pytest.approx(21900, abs=10) and (tmp_path / "sensors.csv").exists()


@pytest.mark.parametrize("rows", [[], [1, 2], 5, [{"sensor": "A", "cycles": "soon", "D": 0.1}], [{"D": 0.1}]])
def test_unusable_rows_are_refused(rows):
    with pytest.raises(relief.InputError):
        relief.estimate_life(rows)
