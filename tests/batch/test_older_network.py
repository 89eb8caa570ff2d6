"""A model that was calibrated with the first network still works, and says so."""

import shutil
import tomllib

import pytest
import tomlkit

import relief
from relief.micrograph.segment import network


@pytest.mark.parametrize(("is_old", "flags"), [(True, ("older_network",)), (False, ())])
def test_the_note(tmp_path, save_scene, is_old, flags):
    rows = [
        f"C{s},{n * 1e5 * (8 + s):.0f},{0.37 * (0.94 + s / 50) * n**0.8:.4f},{1e5 * (8 + s):.0f}"
        for s in range(6)
        for n in (0.1, 0.3, 0.6, 0.9)
    ]
    (tmp_path / "lab.csv").write_text("\n".join(["sensor,cycles,D,cycles_to_crack", *rows]))
    assert relief.calibrate(tmp_path / "lab.csv", tmp_path / "lab.toml").network == network.NAME
    if is_old:
        table = tomllib.loads((tmp_path / "lab.toml").read_text("utf-8")) | {"format_version": 2}
        (tmp_path / "lab.toml").write_text(tomlkit.dumps({k: v for k, v in table.items() if k != "network"}))
    save_scene(tmp_path / "study/A_200000.png", 0.1)
    now = relief.analyze(tmp_path / "study", model=tmp_path / "lab.toml").sensors[0].latest
    assert (now.verdict, now.flags) == ("ok", flags)


def test_results_of_format_2_name_the_first_network(project, tmp_path):
    from relief.batch.store.earlier_run import recorded_network

    for name in ("run.json", "inspections.csv"):
        shutil.copy(project / "tests/formats/v2" / name, tmp_path)
    assert recorded_network(tmp_path / "inspections.csv") == "footprint-1" != network.NAME
