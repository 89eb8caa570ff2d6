import re

from docs import make_flags
from relief.notes import Flag


def test_the_manual_lists_the_catalogue():
    text = make_flags.PAGE.read_text("utf-8")
    assert text == make_flags.page(), "Run python docs/make_flags.py"
    assert len(re.findall(r"^\| `\w+` \| \w+ \| \S.{20,} \|$", text, re.M)) == len(Flag)


def test_every_flag_is_raised_somewhere_and_only_from_the_catalogue(project):
    source = "".join(path.read_text("utf-8") for path in (project / "relief").rglob("*.py"))
    assert [flag for flag in Flag if f"Flag.{flag.name}" not in source] == []
    assert not re.search(r'\bNote\(\s*f?"', source)


def test_only_the_judge_sets_a_verdict_or_a_due_count(project):
    setting = re.compile(r"next_inspection_in=|replace\(\s*estimate,[^)]*verdict=|\bEstimate\(")
    found = {p.name for p in (project / "relief").rglob("*.py") if setting.search(p.read_text("utf-8"))}
    assert found == {"judge.py", "by_model.py"}  # the second makes the estimate that is judged


def test_only_life_chooses_a_verdict(project):
    package = project / "relief"
    outside = [path for path in package.rglob("*.py") if package / "life" not in path.parents]
    setting = re.compile(r"verdict\s*=\s*Verdict")
    assert len(outside) > 100 and [path for path in outside if setting.search(path.read_text("utf-8"))] == []
