"""All that the runner does differently on Linux, macOS and Windows.

Where a system does not offer something, the function says what stands in for it. The keeper imports
this module, so it imports nothing that is slow.
"""

import ctypes
import mmap
import os
import re
import shutil
import signal
import subprocess
import sys
import time
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from multiprocessing import connection
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias

import psutil

if sys.platform != "win32":
    import resource

# Lets a prepared program run to its end. Returns its exit code, and its peak in bytes or 0.
Launch: TypeAlias = Callable[[], tuple[int, int]]

# The systems' own constants.
_PR_SET_CHILD_SUBREAPER = 36
_M_TRIM_THRESHOLD = -1
_M_MMAP_THRESHOLD = -3
_M_ARENA_MAX = -8
_JOB_ACCOUNTING = 1
_JOB_LIMITS = 9
_JOB_KILL_ON_CLOSE = 0x2000

_LARGEST_HEAP_BLOCK = 2**22  # a larger one gets pages of its own, which go back when it is freed

# Linux starts a program's peak memory at the size of the process that it was forked from, and a
# worker is large. So a small shell forks it and is killed, and the worker adopts it. The fork sends
# its pid, waits for a line, and then becomes the program.
_LAUNCHER = """(
    read -r pid _ </proc/self/stat; echo $pid >&0; read -r _
    exec "$@" <"$0"
); :"""

if sys.platform == "win32":
    _C: Any = ctypes.windll.kernel32
else:
    _C = ctypes.CDLL(None)


def start_python(module: str, handle: int, scratch: Path, **settings: Any) -> subprocess.Popen[Any]:
    """Start one of our modules, out of the reach of Ctrl-C, with one end of a `Pipe`.

    A `multiprocessing.Process` would not do: it cannot be given an environment, imports the user's
    script again, and may not be started from a Dask worker.
    """
    command = [sys.executable, "-P", "-m", module, str(handle), str(scratch)]
    if sys.platform == "win32":
        os.set_handle_inheritable(handle, True)
        startup = subprocess.STARTUPINFO(lpAttributeList={"handle_list": [handle]})
        flags = subprocess.CREATE_NEW_PROCESS_GROUP
        return subprocess.Popen(command, startupinfo=startup, creationflags=flags, **settings)
    return subprocess.Popen(command, pass_fds=[handle], start_new_session=True, **settings)


def inherited_connection(handle: int) -> Any:
    """The end of a `Pipe` that `start_python` gave to this process."""
    if sys.platform == "win32":
        os.set_handle_inheritable(handle, False)
        return connection.PipeConnection(handle)
    os.set_inheritable(handle, False)
    return connection.Connection(handle)


def adopt_descendants() -> None:
    """Keep hold of all that this process starts, even of what detaches itself. macOS cannot."""
    if sys.platform == "linux":
        _C.prctl(_PR_SET_CHILD_SUBREAPER, *map(ctypes.c_ulong, (1, 0, 0, 0)))
    elif sys.platform == "win32":
        job = _windows_job()
        limits = (ctypes.c_uint32 * 36)()  # JOBOBJECT_EXTENDED_LIMIT_INFORMATION
        limits[4] = _JOB_KILL_ON_CLOSE
        _C.SetInformationJobObject(job, _JOB_LIMITS, limits, ctypes.sizeof(limits))
        _C.AssignProcessToJobObject(job, ctypes.c_void_p(_C.GetCurrentProcess()))


@cache
def _windows_job() -> ctypes.c_void_p:
    """The job of this process and its descendants. Its one handle closes when this process ends."""
    return ctypes.c_void_p(_C.CreateJobObjectW(None, None))


def descendants(pid: int) -> list[psutil.Process]:
    """The processes below one that `start_python` has started, with parents before children."""
    found = []
    with suppress(psutil.Error):
        found = psutil.Process(pid).children(recursive=True)
    if sys.platform == "darwin":  # an orphan has lost its parent, but is still in its session
        for other in psutil.pids():
            with suppress(OSError, psutil.Error):
                if other != pid and os.getsid(other) == pid:
                    found.append(psutil.Process(other))
    return list(dict.fromkeys(found))


def has_descendants() -> bool:
    """Whether any process below this one is left. Those that have ended are collected."""
    if sys.platform == "win32":
        return _job_accounting().active_processes > 1
    try:
        while os.waitpid(-1, os.WNOHANG)[0]:
            pass
    except ChildProcessError:
        return sys.platform == "darwin" and bool(descendants(os.getpid()))
    return True


def descendants_cpu() -> float:
    """The CPU seconds of all processes below this one that have ended and been collected."""
    if sys.platform == "win32":
        job = _job_accounting()
        of_job = (job.user_time + job.kernel_time) / 1e7
        return max(0.0, of_job - time.process_time()) if job.total_processes > 1 else 0.0
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


class _JobAccounting(ctypes.Structure):
    """JOBOBJECT_BASIC_ACCOUNTING_INFORMATION. Times are in tenths of a microsecond."""

    _fields_ = (
        ("user_time", ctypes.c_int64),
        ("kernel_time", ctypes.c_int64),
        ("times_of_period", ctypes.c_int64 * 2),
        ("page_faults", ctypes.c_uint32),
        ("total_processes", ctypes.c_uint32),
        ("active_processes", ctypes.c_uint32),
        ("terminated_processes", ctypes.c_uint32),
    )


def _job_accounting() -> _JobAccounting:
    counts = _JobAccounting()
    size = ctypes.sizeof(counts)
    _C.QueryInformationJobObject(_windows_job(), _JOB_ACCOUNTING, ctypes.byref(counts), size, None)
    return counts


def ask_descendants_to_stop() -> bool:
    """Send SIGTERM, and return whether any process got it. Windows has no such signal.

    On Linux it goes to the processes that handle it, and to those below them. Any other would only
    die of it, perhaps a moment before its answer.
    """
    asked: dict[int, psutil.Process] = {}
    for process in descendants(os.getpid()):
        with suppress(psutil.Error):
            if process.ppid() in asked or _handles_sigterm(process.pid):
                asked[process.pid] = process
    for process in asked.values():
        with suppress(psutil.Error):
            process.terminate()
    return bool(asked)


def _handles_sigterm(pid: int) -> bool:
    if sys.platform != "linux":
        return sys.platform != "win32"
    masks = re.findall(r"Sig(?:Cgt|Blk):\s*(\w+)", _proc_file(pid, "status"))
    return any(int(mask, 16) & 1 << (signal.SIGTERM - 1) for mask in masks)


def find_program(word: str, folder: Path) -> str | None:
    """The program that the first word of a command names, if the command runs in that folder."""
    parent, name = os.path.split(word)
    return shutil.which(name, path=os.path.join(folder, parent) if parent else None)


def prepare_program(words: list[str], stdin: Path, stdout: int, folder: Path | None) -> Launch:
    """Do as much of starting a program as can be done before its clock starts."""
    if sys.platform != "linux":
        # Windows would look in the current folder, and would not find a script such as a.bat.
        program = find_program(words[0], folder or Path()) or words[0]
        command = [program, *words[1:]]

        def call() -> tuple[int, int]:
            with stdin.open("rb") as file:
                code = subprocess.call(command, stdin=file, stdout=stdout, cwd=folder)
            return code, 0

        return call

    gate, its_gate = connection.Pipe()
    launcher = ["/bin/sh", "-c", _LAUNCHER, str(stdin), *words]
    with subprocess.Popen(launcher, stdin=its_gate.fileno(), stdout=stdout, cwd=folder) as shell:
        its_gate.close()
        pid = int(os.read(gate.fileno(), 64))
        shell.kill()

    def release() -> tuple[int, int]:
        with gate:
            os.write(gate.fileno(), b"\n")
        _, status, usage = os.wait4(pid, 0)
        return os.waitstatus_to_exitcode(status), 1024 * usage.ru_maxrss

    return release


def prepare_worker() -> None:
    """Leave no core dump, and be the first to go if memory runs out, before the record's writer."""
    if sys.platform != "win32":
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    if sys.platform == "linux":
        with suppress(OSError):
            Path("/proc/self/oom_score_adj").write_text("500")
        with suppress(AttributeError):  # only glibc has it
            _C.mallopt(_M_ARENA_MAX, 1)  # `return_free_memory` cannot trim the heaps of threads
            # These two would adapt to what earlier runs freed, and change the peaks of later ones.
            _C.mallopt(_M_MMAP_THRESHOLD, _LARGEST_HEAP_BLOCK)
            _C.mallopt(_M_TRIM_THRESHOLD, 2 * _LARGEST_HEAP_BLOCK)


def cancel_timers() -> None:
    """Stop the timers that would send this process a signal. Windows has none."""
    if sys.platform != "win32":
        for timer in (signal.ITIMER_REAL, signal.ITIMER_VIRTUAL, signal.ITIMER_PROF):
            signal.setitimer(timer, 0)


def return_free_memory() -> None:
    """Give freed pages back. A run could otherwise fill them without its memory growing."""
    with suppress(AttributeError):  # only glibc can
        _C.malloc_trim(0)


class Memory(NamedTuple):
    """What a process holds, in bytes."""

    resident: int
    private: int  # on Linux, without the pages of libraries and other files


def memory_of(pid: int) -> Memory:
    """Zeros if the process has ended."""
    if sys.platform == "linux":
        pages = _proc_file(pid, "statm").split() or ["0"] * 3
        resident = int(pages[1]) * mmap.PAGESIZE
        return Memory(resident, resident - int(pages[2]) * mmap.PAGESIZE)
    with suppress(psutil.Error):
        resident = psutil.Process(pid).memory_info().rss
        return Memory(resident, resident)
    return Memory(0, 0)


def reset_peak() -> int:
    """Begin a measurement of this process's peak. Returns what to pass to `peak_since`."""
    if sys.platform == "linux":
        with suppress(OSError), open("/proc/self/clear_refs", "wb", buffering=0) as file:
            file.write(b"5")
            return 0
    return _record_peak()


def peak_since(old_record: int) -> int:
    """The most resident memory that this process has held since `reset_peak`.

    Only Linux can reset its record. Elsewhere, unless a run sets a new one, this is what it holds
    at its end, and the supervisor's samples must tell the rest.
    """
    record = _record_peak()
    return record if record > old_record else memory_of(os.getpid()).resident


def _record_peak() -> int:
    if sys.platform == "linux":
        return _size_in(_proc_file("self", "status"), "VmHWM")
    if sys.platform == "win32":
        return psutil.Process().memory_info().peak_wset
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss


def share_of_worker(pid: int) -> int:
    """Its private memory. On Linux a page is divided among the processes that have it."""
    sizes = _proc_file(pid, "smaps_rollup")
    shares = _size_in(sizes, "Pss_Anon") + _size_in(sizes, "Pss_Shmem")
    return shares or memory_of(pid).private


def share_of_descendant(process: psutil.Process) -> int:
    """Its part of the pages that it holds. Only Linux counts those that it shares."""
    with suppress(psutil.Error, OSError):
        memory = process.memory_full_info()
        return getattr(memory, "pss", memory.uss) or memory.rss
    return memory_of(process.pid).private


def borrows_memory(process: psutil.Process) -> bool:
    """On Linux, between vfork and exec, a process shows its parent's memory as its own."""
    sizes = _proc_file(process.pid, "smaps_rollup")
    return bool(sizes) and sizes == _proc_file(process.ppid(), "smaps_rollup")


def _proc_file(pid: int | str, name: str) -> str:
    """Every run reads these, and psutil would take longer than a quick solver."""
    with suppress(OSError), open(f"/proc/{pid}/{name}", "rb", buffering=0) as file:
        return file.read(8192).decode("latin-1")
    return ""


def _size_in(text: str, name: str) -> int:
    _, found, rest = text.partition(f"\n{name}:")
    return 1024 * int(rest.split(maxsplit=1)[0]) if found else 0
