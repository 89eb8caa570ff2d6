import shutil
from pathlib import Path

import pytest

from relief.batch.study.seen_file import SEEN_FILE, load_seen, mark_seen
from relief.errors import SettingsError

SAMPLE = Path(__file__).parents[2] / "formats/v1" / SEEN_FILE


def test_marks_are_added_to_a_stored_file_even_after_a_torn_line(tmp_path):
    path = Path(shutil.copy(SAMPLE, tmp_path))
    path.write_bytes(before := path.read_bytes() + b'{"sha256":"torn","by":"\xd0')
    for by in ("A", "B", "A"):
        mark_seen(tmp_path, "new", by)
    old, new = load_seen(tmp_path).values()
    assert [(mark.by, mark.at) for mark in old] == [("Оператор", "2026-03-02T09:15:00+02:00")]
    assert [mark.by for mark in new] == ["A", "B"]
    assert path.read_bytes().startswith(before)


@pytest.mark.parametrize("content", [b"", b"\xff\x00", b'{"format_version": 2}\n'])
def test_a_damaged_or_newer_file_is_named_and_left_alone(tmp_path, content):
    (tmp_path / SEEN_FILE).write_bytes(content)
    with pytest.raises(SettingsError, match=SEEN_FILE):
        mark_seen(tmp_path, "new", "A")
    assert (tmp_path / SEEN_FILE).read_bytes() == content
