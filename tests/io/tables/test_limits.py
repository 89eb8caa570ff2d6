import subprocess
import sys
import zipfile

import openpyxl
import pytest

resource = pytest.importorskip("resource")
CAP = 1_200_000_000  # bytes of address space


def huge_file(path):
    with path.open("wb") as file:
        file.truncate(3_000_000_000)


def many_rows(path):
    path.write_bytes(b"sensor,cycles,D\n" + b"1,1,1\n" * 9_000_000)


def far_cell(path):
    book = openpyxl.Workbook()
    book.active["A1"], book.active["XFD9000"] = "sensor", 1
    book.save(path)


def large_unpacked(path):
    far_cell(path)
    with (
        zipfile.ZipFile(path, "a", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
        archive.open("xl/worksheets/sheet2.xml", "w") as part,
    ):
        part.writelines(b"<row><c><v>1</v></c></row>" * 100_000 for _ in range(40))


@pytest.mark.parametrize(
    ("make", "cause"),
    [(huge_file, "64 MB"), (many_rows, "rows"), (far_cell, "far outside"), (large_unpacked, "unpacked")],
)
def test_too_large_a_table_is_refused_within_a_memory_cap(tmp_path, monkeypatch, make, cause):
    make(path := tmp_path / "table.xlsx")
    monkeypatch.setenv("OPENBLAS_NUM_THREADS", "1")
    done = subprocess.run(
        [sys.executable, "-m", "relief", "life", path],
        capture_output=True,
        text=True,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_AS, (CAP, CAP)),
    )
    path.unlink()
    assert done.returncode == 2
    assert "table.xlsx" in done.stderr
    assert cause in " ".join(done.stderr.split())
