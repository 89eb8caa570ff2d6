"""Time `relief stats msd` on 100 000 simulated rows of 50 rivets, start-up included.

Exits with status 1 if it takes over 10 s or 500 MB, or if its median is over 0.5 % off that of quadrature.
"""

import json
import subprocess
import sys
import tempfile
import time
from contextlib import suppress

import psutil

from relief.stats.cracks.msd import rivet_row_life

ROWS = 100_000
LIMIT_S = 10
LIMIT_MB = 500
TOLERANCE = 0.005
ROUNDS = 3
POLL_S = 0.002


def measure() -> tuple[float, float, float]:
    """Seconds, peak resident MB and the median life of one run in a new process."""
    words = ["stats", "msd", "--method", "monte-carlo", "--rows", str(ROWS), "--json"]
    with tempfile.TemporaryFile() as output:
        start, peak = time.perf_counter(), 0
        child = subprocess.Popen(
            [sys.executable, "-c", "from relief.cli import main; main()", *words], stdout=output
        )
        while child.poll() is None:
            with suppress(psutil.NoSuchProcess):
                # On Windows, a virtual environment's python.exe starts the real one as its child.
                process = psutil.Process(child.pid)
                family = [process, *process.children()] if sys.platform == "win32" else [process]
                peak = max(peak, sum(member.memory_info().rss for member in family))
            time.sleep(POLL_S)
        seconds = time.perf_counter() - start
        output.seek(0)
        return seconds, peak / 1e6, json.load(output)["median_flights"]


def main() -> int:
    seconds, megabytes, median = map(max, zip(*(measure() for _ in range(ROUNDS)), strict=True))
    exact = rivet_row_life().median_flights
    print(
        f"| Rows | Slowest of {ROUNDS}, s | Peak, MB | Median life | By quadrature |\n|---|---|---|---|---|"
    )
    print(f"| {ROWS} | {seconds:.1f} | {megabytes:.0f} | {median:.0f} | {exact:.0f} |")
    return 0 if seconds < LIMIT_S and megabytes < LIMIT_MB and abs(median / exact - 1) < TOLERANCE else 1


if __name__ == "__main__":
    sys.exit(main())
