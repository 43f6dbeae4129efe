"""The limits of a Linux container, as its control groups (cgroups) state them."""

import math
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

ROOT = Path("/")


def cpu_quota() -> float:
    """How many cores' worth of time this process may use. It is infinite where nothing limits it."""
    quota = math.inf
    for folder, version in _folders("cpu"):
        names = ["cpu.max"] if version == 2 else ["cpu.cfs_quota_us", "cpu.cfs_period_us"]
        match " ".join(_read(folder / name) for name in names).split():
            case [allowed, period] if allowed.isdigit() and period.isdigit() and int(period):
                quota = min(quota, int(allowed) / int(period))
    return quota


def memory_limits() -> Iterator[tuple[int, int]]:
    """Each limit on this process, and how much of it is used, in bytes."""
    for folder, version in _folders("memory"):
        names = ("max", "current") if version == 2 else ("limit_in_bytes", "usage_in_bytes")
        with suppress(ValueError):  # the group is not mounted here, or its limit is "max"
            limit, used = (int(_read(folder / f"memory.{name}")) for name in names)
            with suppress(ValueError):  # cached files are given back on demand
                counts = dict(row.split() for row in _read(folder / "memory.stat").splitlines())
                prefix = "" if version == 2 else "total_"
                used -= sum(int(counts.get(f"{prefix}{age}_file", 0)) for age in ("active", "inactive"))
            yield limit, max(used, 0)


def _folders(controller: str) -> Iterator[tuple[Path, int]]:
    """The folder of each group that holds this process, with its version of cgroups (1 or 2)."""
    groups = {Path()}
    for line in _read(ROOT / "proc/self/cgroup").splitlines():
        _, controllers, path = line.split(":", 2)
        if not controllers or controller in controllers.split(","):
            own = Path(path.lstrip("/"))
            groups |= {own, *own.parents}
    for group in groups:
        yield ROOT / "sys/fs/cgroup" / group, 2
        yield ROOT / "sys/fs/cgroup" / controller / group, 1


def _read(path: Path) -> str:
    try:
        return path.read_text(errors="replace")
    except OSError:
        return ""
