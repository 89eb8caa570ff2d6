"""What one command reads, the others read alike."""

import pytest

from relief.batch.find.tokens import parse_cycles
from relief.inputs.cells import yes_or_no
from relief.inputs.statistics.composites import read_groups
from relief.inputs.statistics.lives import LifeColumns, read_lives
from relief.inputs.vocabulary import VOCABULARY, aliases, names_of
from relief.io.tables import read_table
from relief.io.tables.headers import fold


@pytest.fixture
def table(tmp_path):
    def write(text):
        (tmp_path / "table.csv").write_text(text, encoding="utf-8")
        return tmp_path / "table.csv"

    return write


@pytest.mark.parametrize("kind", VOCABULARY)
def test_no_name_stands_for_two_columns(kind):
    names = [name for column in VOCABULARY[kind] for name in set(map(fold, names_of(column, kind)))]
    assert len(names) == len(set(names))


def test_a_shared_name_reaches_every_table_with_that_column():
    assert aliases("composites")["долговечность"] == "cycles"
    assert aliases("blocks")["долговечность"] == "life_cycles"
    assert "долговечность" not in aliases("sensors")


@pytest.mark.parametrize("typed", ["1200000", "1,200,000", "1200 тыс", "1.2M cycles", "1200к ц", "1,2е6"])
def test_a_count_is_the_same_in_a_cell_and_in_a_name(table, typed):
    (row,) = read_table(table(f"sensor;cycles\nA;{typed}"), ["cycles"]).rows
    assert row.count("cycles") == parse_cycles(typed) == 1_200_000


@pytest.mark.parametrize("typed", ["500N", "20kN", "20MPa", "2.0", "-5", "20-", "20240315120000"])
def test_other_numbers_in_a_name_are_no_counts(typed):
    assert parse_cycles(typed) is None


def test_yes_and_no():
    assert [yes_or_no(word) for word in ("1,0", "Да", "0", "ЛОЖЬ")] == [True, True, False, False]
    assert [yes_or_no(word) for word in ("", "-1", "2", "maybe")] == [None] * 4


def test_a_column_of_runouts_is_read_alike_for_metals_and_composites(table):
    marks = {"1": False, "x": False, "runout": False, "0": True, "": True, "failed": True}
    file = table("stress_mpa,cycles,runout\n" + "".join(f"100,5000,{mark}\n" for mark in marks))
    (group,), _ = read_groups(file, {})
    lives = read_lives(file, LifeColumns(runout_column="runout"))
    assert [specimen.failed for specimen in group.specimens] == lives.failed == list(marks.values())
