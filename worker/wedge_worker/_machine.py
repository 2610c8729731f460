"""What the workers of one machine have to share."""

import os
import re
import socket
from contextlib import suppress
from pathlib import Path

from wedge_store import Settings


def machine_id() -> str:
    """The kernel's boot id where there is one: containers differ in host name, but share it along with the cores."""
    try:
        return Path("/proc/sys/kernel/random/boot_id").read_text().strip()
    except OSError:
        return socket.gethostname()


def machine_cores() -> int:
    return os.cpu_count() or 1


def thread_count(settings: Settings, workers: int) -> int:
    """One worker's share of the machine's cores, within what this process is allowed to use."""
    if settings.threads:
        return settings.threads
    allowed = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else machine_cores()
    return max(1, min(allowed // max(workers, 1), _quota() or allowed))


def memory_kills() -> int | None:
    """How many processes the kernel has killed for want of memory, in any container, if it says."""
    with suppress(OSError):
        if found := re.search(r"^oom_kill (\d+)", Path("/proc/vmstat").read_text(), re.MULTILINE):
            return int(found[1])
    return None


def _quota() -> int | None:
    """The whole cores that a container's CPU limit amounts to."""
    try:
        quota, period = map(int, Path("/sys/fs/cgroup/cpu.max").read_text().split())
    except (OSError, ValueError):  # No control group, or the quota "max".
        return None
    return max(1, quota // period)
