"""The memory that this process holds, and how much more it can safely take."""

import ctypes
import gc
import math
import os
import sys
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

MEGABYTE = 2**20

_LIBRARIES = 400 * MEGABYTE  # of address space, for Numba and the solvers, which load late
_LEAST = 256 * MEGABYTE  # with less, a search could hardly load them
_CONTAINER_LIMITS = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")


def held() -> int:
    """The bytes that are resident."""
    return int(_process(os.getpid()).memory_info().rss)


def give_back() -> None:
    """Return to the system what is no longer used, so that `held` does not count it."""
    gc.collect()
    if sys.platform == "linux" and (trim := getattr(ctypes.CDLL(None), "malloc_trim", None)):
        trim(0)  # glibc keeps the pages that are freed in the middle of its heap


def safe_on_this_machine() -> float:
    """Half of what the machine, or its container, has free. The rest is for other programs."""
    import psutil

    free = psutil.virtual_memory().available
    for path in _CONTAINER_LIMITS:
        with suppress(OSError, ValueError):  # there is no such file, or it says "max"
            free = min(free, int(Path(path).read_text()) - held())
    return max(_LEAST, float(free) / 2)


def safe_in_address_space() -> float:
    """Well within `ulimit -v` and `-d`, since some libraries abort when they are refused memory."""
    import psutil

    if not hasattr(psutil, "RLIMIT_AS"):
        return math.inf
    process = _process(os.getpid())
    limits = [process.rlimit(kind)[0] for kind in (psutil.RLIMIT_AS, psutil.RLIMIT_DATA)]
    limit = min((each for each in limits if each != psutil.RLIM_INFINITY), default=math.inf)
    # Pages that are mapped and never touched, or freed and not unmapped, count against it too.
    return max(_LEAST, float(limit - process.memory_info().vms - _LIBRARIES) / 2)


@cache
def _process(pid: int) -> Any:
    import psutil

    return psutil.Process(pid)
