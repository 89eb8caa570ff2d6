"""Start-up, growth with the number of images, memory for large ones, and the time to open a report.

python -m benchmarks.scale DATA

DATA keeps the 5 GB of generated images. Needs Chromium and the `test` extra.
"""

import argparse
import shutil
import time
from pathlib import Path
from statistics import median_low

from playwright.sync_api import sync_playwright

from benchmarks import batches
from benchmarks.timing import RELIEF, Cost, run


def cold_run(folder: Path, out: Path, options: list[str]) -> Cost:
    shutil.rmtree(out, ignore_errors=True)
    return run([RELIEF, "analyze", folder, "--out", out, *options])


def opening_s(report: Path) -> float:
    """Until the page has loaded and been drawn."""
    with sync_playwright() as driver:
        quiet = ["--disable-background-networking", "--disable-component-update"]
        page = driver.chromium.launch(executable_path=shutil.which("chromium"), args=quiet).new_page()
        start = time.perf_counter()
        page.goto(report.resolve().as_uri())
        page.screenshot()
        return time.perf_counter() - start


def main(data: Path) -> None:
    out = data / "out"
    print(f"relief --help: {min(run([RELIEF, '--help']).wall_s for _ in range(3)):.2f} s\n")
    print("| Folder | Wall, s | Memory of all processes, MB | Of the largest, MB | Report opens in, s |")
    print("|---|---|---|---|---|")
    for name, (folder, *options) in {
        "One image of 800×800": [batches.large(data, 1, (800, 800), finer=1)],
        "6000 of 800×800": [batches.small(data, 6000)],
        "8 of 20 megapixels, the worst case, in one worker": [batches.sharp(data), "--jobs", "1"],
    }.items():
        cost = median_low(cold_run(folder, out, options) for _ in range(3))
        memory = f"{cost.total_mb:.0f} | {cost.largest_mb:.0f}"
        print(f"| {name} | {cost.wall_s:.1f} | {memory} | {opening_s(out / 'report.html'):.1f} |")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    main(parser.parse_args().data)
