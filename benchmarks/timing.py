"""Times a whole process with its children. Linux only."""

import compileall
import os
import subprocess
import sys
import threading
import time
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

RELIEF = str(Path(sys.executable).with_name("relief"))
# As pip does when it installs. A checkout may otherwise be compiled anew by every process.
compileall.compile_dir(Path(__file__).parents[1] / "relief", quiet=1)


@dataclass(frozen=True, order=True)
class Cost:
    wall_s: float
    cpu_s: float
    total_mb: float  # all processes together, sampled; libraries that they share count for each
    largest_mb: float  # the peak of the largest process


def run(command: Sequence[object], cores: int | None = None) -> Cost:
    """Run on the first `cores` cores, or on all."""
    allowed = ",".join(map(str, sorted(os.sched_getaffinity(0))[:cores]))
    start, total, largest, done = time.perf_counter(), 0, 0, threading.Event()
    process = subprocess.Popen(["taskset", "-c", allowed, *map(str, command)], stdout=subprocess.DEVNULL)

    def sample() -> None:
        nonlocal total, largest
        while not done.wait(0.05):
            with suppress(OSError):
                family = _family(process.pid)
                total = max(total, sum(_kilobytes(pid, "VmRSS") for pid in family))
                largest = max(largest, *(_kilobytes(pid, "VmHWM") for pid in family))

    threading.Thread(target=sample, daemon=True).start()
    _, status, usage = os.wait4(process.pid, 0)
    wall_s = time.perf_counter() - start
    done.set()
    if status:
        raise SystemExit(f"{command} failed")
    return Cost(wall_s, usage.ru_utime + usage.ru_stime, max(total, largest) / 1024, largest / 1024)


def _family(pid: int) -> list[int]:
    listed = "".join(path.read_text() for path in Path(f"/proc/{pid}/task").glob("*/children"))
    return [pid, *map(int, listed.split())]


def _kilobytes(pid: int, key: str) -> int:
    lines = Path(f"/proc/{pid}/status").read_text().splitlines()
    return sum(int(line.split()[1]) for line in lines if line.startswith(key))  # none once it has ended
