import re
import subprocess
import sys

import relief.stats


def test_analyze_imports_no_statistics(tmp_path, save_scene):
    save_scene(tmp_path / "A_1000.png", 0.2)
    line = [sys.executable, "-X", "importtime", "-m", "relief", "analyze", tmp_path]
    imported = re.findall(r"\| +([\w.]+)$", subprocess.run(line, capture_output=True, text=True).stderr, re.M)
    assert "relief.micrograph.measure" in imported
    assert not [name for name in imported if name.startswith(("relief.stats", "matplotlib", "rainflow"))]


def test_the_pages_and_the_package_name_the_same_things(project):
    pages = "".join(page.read_text("utf-8") for page in (project / "docs" / "statistics").glob("*.md"))
    assert set(re.findall(r"relief\.stats\.(\w+)", pages)) <= set(relief.stats.__all__)
    assert [name for name in relief.stats.__all__ if name not in pages] == []
