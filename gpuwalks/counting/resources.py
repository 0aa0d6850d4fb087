"""The memory and cores that this process may use, within the limits of its container or batch job.

Linux sets such limits on control groups (cgroups), which are folders. A limit binds every group below its own: Slurm
limits a job, and runs the process two or three folders further down. A file that cannot be read sets no limit.
"""

import ctypes
import os
import re
import resource
from contextlib import suppress
from functools import cache
from pathlib import Path, PurePosixPath
from typing import NamedTuple

_ROOT = Path("/")
_NO_LIMIT = 2**62  # version 1 writes "no limit" as 2^63 less a page
_USED_STACK, _USUAL_STACK = 2**18, 2**23  # bytes
_M_ARENA_MAX = -8  # as in <malloc.h>


class _Group(NamedTuple):
    version: int
    folder: str


def available_memory(root: Path = _ROOT) -> int:
    """Bytes that this process can still use. `root` is the folder that holds proc and sys."""
    room = _room_in_machine()
    for index, group in enumerate(_groups(root, "memory")):
        limit = _memory_limit(group, own=index == 0)
        if limit < _NO_LIMIT:
            room = min(room, limit - _memory_in_use(group))
    return max(0, room)


def core_count(root: Path = _ROOT) -> int:
    """How many threads can be kept busy. A quota of 2.5 cores gives 3, so that none of it is left unused."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    for group in _groups(root, "cpu"):
        quota, period = _cpu_quota(group)
        if quota and period:
            cores = min(cores, (quota + period - 1) // period)
    return cores


def thread_bytes() -> int:
    """What a thread takes of the available memory. Under `ulimit -v` its whole stack counts.

    So would the 64 MB that glibc reserves for each thread's heap, and threads are then told to share one.
    """
    if resource.getrlimit(resource.RLIMIT_AS)[0] == resource.RLIM_INFINITY:
        return _USED_STACK
    with suppress(AttributeError):  # another C library
        ctypes.CDLL(None).mallopt(_M_ARENA_MAX, 1)
    return max(_USUAL_STACK, resource.getrlimit(resource.RLIMIT_STACK)[0]) + _USED_STACK


def _room_in_machine() -> int:
    """What the machine has free, or what `ulimit -v` leaves if that is less."""
    import psutil

    try:
        room = psutil.virtual_memory().available
    except OSError:
        room = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")
    address_space = resource.getrlimit(resource.RLIMIT_AS)[0]
    if address_space != resource.RLIM_INFINITY:
        with suppress(OSError, psutil.Error):
            address_space -= psutil.Process().memory_info().vms
        room = min(room, address_space)
    return room


def _memory_limit(group: _Group, own: bool) -> int:
    if group.version == 2:
        # Beyond memory.high a process is not killed, but slowed almost to a halt.
        limits = [_number(_read(f"{group.folder}/{name}")) for name in ("memory.max", "memory.high")]
    else:
        limits = [_number(_read(f"{group.folder}/memory.limit_in_bytes"))]
        if own:  # this one includes the parents that a container hides
            limits.append(_statistics(group).get("hierarchical_memory_limit"))
    return min((limit for limit in limits if limit is not None), default=_NO_LIMIT)


def _memory_in_use(group: _Group) -> int:
    """What a group and those below it hold, less the file cache, which the kernel gives back on demand."""
    # Not "file" or "total_cache": they include tmpfs and shared memory, which stay.
    if group.version == 2:
        usage, cached = "memory.current", ["active_file", "inactive_file", "slab_reclaimable"]
    else:
        usage, cached = "memory.usage_in_bytes", ["total_active_file", "total_inactive_file"]
    statistics = _statistics(group)
    held = _number(_read(f"{group.folder}/{usage}")) or 0
    return max(0, held - sum(statistics.get(name, 0) for name in cached))


def _statistics(group: _Group) -> dict[str, int]:
    lines = re.findall(r"^(\w+) ([0-9]+)$", _read(f"{group.folder}/memory.stat"), re.MULTILINE)
    return {name: int(value) for name, value in lines}


def _cpu_quota(group: _Group) -> tuple[int | None, int | None]:
    """The CPU time that a group gets in each period, and that period."""
    if group.version == 2:
        quota, _, period = _read(f"{group.folder}/cpu.max").partition(" ")
    else:
        quota, period = _read(f"{group.folder}/cpu.cfs_quota_us"), _read(f"{group.folder}/cpu.cfs_period_us")
    return _number(quota), _number(period)


@cache  # limits and use change while a process runs, but its groups as a rule do not
def _groups(root: Path, controller: str) -> tuple[_Group, ...]:
    """This process's group for a controller, then its parents, as far as they are visible."""
    version, path = _membership(root, controller)
    groups: list[_Group] = []
    for top, mount_point in _mounts(root, controller, version):
        # A container is told the host's path of its group, but its mount begins further down.
        if path.is_relative_to(top) and ".." not in path.relative_to(top).parts:
            below = path.relative_to(top)
        else:
            below = PurePosixPath()
        for part in (below, *below.parents):
            folder = root / mount_point.lstrip("/") / part
            if groups and controller == "memory" and _read(f"{folder}/memory.use_hierarchy") == "0":
                break  # in version 1, such a parent does not limit its children
            if os.path.isdir(folder):
                groups.append(_Group(version, str(folder)))
    return tuple(groups)


def _membership(root: Path, controller: str) -> tuple[int, PurePosixPath]:
    """The version that has a controller, and this process's path in it. On a hybrid host, version 1 comes first."""
    unified = "/"
    for names, path in re.findall(r"^[0-9]+:([^:\n]*):(.*)$", _read(f"{root}/proc/self/cgroup"), re.MULTILINE):
        if controller in names.split(","):
            return 1, PurePosixPath(path)
        if not names:
            unified = path
    return 2, PurePosixPath(unified)


def _mounts(root: Path, controller: str, version: int) -> list[tuple[str, str]]:
    """For each mount of a controller, the group at its top and the mount point; failing those, the usual place."""
    mounts = []
    for line in _read(f"{root}/proc/self/mountinfo").split("\n"):
        # 36 32 0:33 /docker/1f2e /sys/fs/cgroup/memory rw,relatime - cgroup cgroup rw,memory
        fields = line.split(" ")
        if len(fields) < 10:
            continue
        kind, options = fields[-3], fields[-1].split(",")
        if (version == 2 and kind == "cgroup2") or (version == 1 and kind == "cgroup" and controller in options):
            mounts.append((_unescaped(fields[3]), _unescaped(fields[4])))
    return mounts or [("/", "/sys/fs/cgroup" if version == 2 else f"/sys/fs/cgroup/{controller}")]


def _unescaped(path: str) -> str:
    """The table of mounts writes spaces and backslashes in octal."""
    return re.sub(r"\\([0-7]{3})", lambda match: chr(int(match[1], 8)), path)


def _read(path: str) -> str:
    try:
        with open(path, "rb", buffering=0) as stream:
            return os.fsdecode(stream.read()).strip()
    except OSError:
        return ""


def _number(text: str) -> int | None:
    """None for "max" and "-1", which mean no limit, and for anything else that is no count."""
    return int(text) if text.isdecimal() else None
