import pytest

import relief
from relief.batch.find.manifest import listed_entries
from relief.errors import InputError
from relief.library import load_recipe


@pytest.fixture
def read(tmp_path):
    def entries(text, files=("a.png", "b.png")):
        (tmp_path / "list.csv").write_bytes(text.encode("cp1251"))
        return listed_entries(tmp_path / "list.csv", tmp_path, files)

    return entries


def test_russian_names_with_units(read):
    (entry,) = read("Файл;Датчик;Циклы;Напряжение, МПа;Размер пикселя (нм);Модель\na.png;Д1;20k;90,5;500;-\n")
    assert (entry.sensor, entry.cycles, entry.pixel_size_um, entry.model) == ("Д1", 20000, 0.5, None)
    assert entry.conditions == {"stress_mpa": 90.5}


def test_typed_measurements_are_set_aside_with_a_note(read):
    (entry,) = read("file,sensor,cycles,d,Dps\na.png,A,5,0.3,1.4\n")
    assert entry.conditions == {}
    assert "D, Dps were not used" in entry.notes[0][1]


@pytest.mark.parametrize(
    ("column", "second", "cause"),
    [
        ("stres", "A,9,1", "'stres'.*'stress_mpa'"),
        ("max stress", "A,9,1", "'max stress'.*'stress_mpa'"),
        ("stress", "A,9,2O", "row 3.*'2O'"),
        ("note", "a,9,1", "row 3.*row 2"),
        ("note", "А,9,1", "row 3.*Cyrillic"),
    ],
)
def test_doubtful_manifests_are_refused(read, column, second, cause):
    with pytest.raises(InputError, match=cause):
        read(f"file,sensor,cycles,{column}\na.png,A,5,1\nb.png,{second}\n")


def test_an_unlisted_file_does_not_split_a_sensor(read):
    with pytest.raises(InputError, match=r"S1_2000\.png"):
        read("file,sensor,cycles\na.png,s1,5\n", ["a.png", "S1_2000.png"])


def test_readings_without_cycles_give_fractions(tmp_path):
    path = tmp_path / "readings.csv"
    path.write_text("Sensor\n\nsensor,D\nA,30%\n")
    latest = relief.estimate_life(path).sensors[0].latest
    assert (latest.life_used, latest.residual_cycles) == (pytest.approx(0.7810, abs=1e-4), None)
    path.write_text("sensor,cyclse,D\nA,5,0.3\n")
    with pytest.raises(InputError, match="resembles 'cycles'"):
        relief.estimate_life(path)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "cp1251"])
@pytest.mark.parametrize("end", ["\r\n", "\r"])
def test_a_recipe_from_notepad_loads(tmp_path, project, encoding, end):
    text = "# Рецепт\n" + (project / "pipelines/default.toml").read_text("utf-8")
    (tmp_path / "default.toml").write_bytes(text.replace("\n", end).encode(encoding, "replace"))
    assert load_recipe(tmp_path / "default.toml") == load_recipe("default")
