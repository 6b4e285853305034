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
# betterleaks can be told to try credentials through its environment.
ENVIRONMENT = {
    key: value for key, value in os.environ.items() if not key.startswith("BETTERLEAKS_")
}


def start(command: Command, folder: Path) -> subprocess.Popen[bytes]:
    quiet = subprocess.DEVNULL
    return subprocess.Popen(
        command, cwd=folder, env=ENVIRONMENT, stdin=quiet, stdout=quiet, stderr=quiet
    )


def seconds(command: Command, folder: Path, budget: float = 3.0, most: int = 31) -> float:
    """The median wall time of as many runs as fit in `budget` seconds."""
    times: list[float] = []
    while sum(times) < budget and len(times) < most:
        started = time.perf_counter()
        code = start(command, folder).wait()
        times.append(time.perf_counter() - started)
        if code not in FINISHED:
            raise SystemExit(f"exit {code} in {folder}: {' '.join(map(str, command))}")
    return statistics.median(times)


def peak_megabytes(command: Command, folder: Path) -> float:
    """The most anonymous memory seen, which leaves out mapped packs."""
    process, peak = start(command, folder), 0
    while process.poll() is None:
        with suppress(OSError, IndexError):
            status = Path(f"/proc/{process.pid}/status").read_text()
            peak = max(peak, int(status.split("RssAnon:")[1].split()[0]))
        time.sleep(0.002)
    return peak * 1024 / 1e6
