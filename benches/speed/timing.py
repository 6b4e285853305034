"""Times one command, and watches its memory."""

from __future__ import annotations

import os
import statistics
import subprocess
import time
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

Command = Sequence[str | Path]
# Kingfisher exits 200 where it has findings.
FINISHED = (0, 1, 200)
MOST_RUNS = 31
# betterleaks can be told to try credentials through its environment.
ENVIRONMENT = {
    key: value for key, value in os.environ.items() if not key.startswith("BETTERLEAKS_")
}


def start(command: Command, folder: Path) -> subprocess.Popen[bytes]:
    quiet = subprocess.DEVNULL
    return subprocess.Popen(
        command, cwd=folder, env=ENVIRONMENT, stdin=quiet, stdout=quiet, stderr=quiet
    )


def seconds(command: Command, folder: Path, budget: float = 3.0) -> float:
    return seconds_and_megabytes(command, folder, budget)[0]


def seconds_and_megabytes(command: Command, folder: Path, budget: float) -> tuple[float, float]:
    """The median wall time of as many runs as fit in `budget` seconds, and the most resident memory."""
    times: list[float] = []
    kibibytes = 0
    while sum(times) < budget and len(times) < MOST_RUNS:
        started = time.perf_counter()
        process = start(command, folder)
        _, status, usage = os.wait4(process.pid, 0)
        times.append(time.perf_counter() - started)
        process.returncode = code = os.waitstatus_to_exitcode(status)
        kibibytes = max(kibibytes, usage.ru_maxrss)
        if code not in FINISHED:
            raise SystemExit(f"exit {code} in {folder}: {' '.join(map(str, command))}")
    return statistics.median(times), kibibytes * 1024 / 1e6


def peak_megabytes(command: Command, folder: Path) -> float:
    """The most anonymous memory seen. Unlike resident memory, it leaves out the program itself."""
    process, peak = start(command, folder), 0
    while process.poll() is None:
        with suppress(OSError, IndexError):
            status = Path(f"/proc/{process.pid}/status").read_text()
            peak = max(peak, int(status.split("RssAnon:")[1].split()[0]))
        time.sleep(0.002)
    return peak * 1024 / 1e6
