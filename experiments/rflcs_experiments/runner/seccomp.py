"""Has Linux tell a supervisor of each file that a process tree opens: see seccomp_unotify(2).

It needs no privileges, and works for a program in any language. libseccomp's binding would need a
compiler to install.
"""

import ctypes
import fcntl
import os
import platform
import re
import select
import struct
import sys
import time
from collections.abc import Callable
from contextlib import suppress
from typing import NamedTuple

_WRITING = os.O_WRONLY | os.O_TRUNC


class _Call(NamedTuple):
    """Which of a system call's arguments are its folder, its path and its flags."""

    folder: int | None
    path: int
    flags: int | None = None
    implied_flags: int = os.O_RDONLY


_OPEN, _OPENAT, _CREAT = _Call(None, 0, 1), _Call(0, 1, 2), _Call(None, 0, None, _WRITING)
_RENAME, _RENAMEAT = _Call(None, 1, None, _WRITING), _Call(2, 3, None, _WRITING)
_EXECVE, _EXECVEAT, _OPENAT2 = _Call(None, 0), _Call(0, 1), _Call(0, 1, None, os.O_RDWR)

# By processor: its AUDIT_ARCH, the number of seccomp(2), and the calls to watch by their numbers.
_PROCESSORS = {
    "x86_64": (
        0xC000003E,
        317,
        {2: _OPEN, 59: _EXECVE, 82: _RENAME, 85: _CREAT, 257: _OPENAT}
        | {264: _RENAMEAT, 316: _RENAMEAT, 322: _EXECVEAT, 437: _OPENAT2},
    ),
    "aarch64": (
        0xC00000B7,
        277,
        {38: _RENAMEAT, 56: _OPENAT, 221: _EXECVE, 276: _RENAMEAT, 281: _EXECVEAT, 437: _OPENAT2},
    ),
}
_ARCH, _SECCOMP, _CALLS = _PROCESSORS.get(platform.machine(), (0, 0, {}))
_RELEASE = [int(number) for number in re.findall(r"\d+", platform.release())[:2]]
AVAILABLE = sys.platform == "linux" and bool(_CALLS) and _RELEASE >= [5, 5]

_PR_SET_NO_NEW_PRIVS, _SET_MODE_FILTER = 38, 1
_NEW_LISTENER, _SPEC_ALLOW = 8, 4  # without the second, older kernels slow the process down
_LOAD, _JUMP_IF_EQUAL, _RETURN = 0x20, 0x15, 0x06
_ALLOW, _NOTIFY, _CONTINUE = 0x7FFF0000, 0x7FC00000, 1
_RECEIVE, _SEND, _SET_FLAGS, _SYNC_WAKE_UP = 0xC0502100, 0xC0182101, 0x40082104, 1
_NOTICE = struct.Struct("=QIIiIQ6Q")  # struct seccomp_notif
_RESPONSE = struct.Struct("=QqiI")  # struct seccomp_notif_resp
_AT_FDCWD, _PATH_MAX = -100, 4096


def install_filter() -> int | None:
    """From now on, this process and those that it starts wait for `answer` to open a file.

    Returns:
        The descriptor for `answer`, or None where the system does not allow it.
    """
    if not AVAILABLE or os.environ.get("RFLCS_NO_SECCOMP"):
        return None
    count = len(_CALLS)
    steps = [(_LOAD, 0, 0, 4), (_JUMP_IF_EQUAL, 0, count + 1, _ARCH), (_LOAD, 0, 0, 0)]
    steps += [(_JUMP_IF_EQUAL, count - at, 0, number) for at, number in enumerate(_CALLS)]
    steps += [(_RETURN, 0, 0, _ALLOW), (_RETURN, 0, 0, _NOTIFY)]
    code = ctypes.create_string_buffer(b"".join(struct.pack("=HBBI", *step) for step in steps))
    program = struct.pack("HP", len(steps), ctypes.addressof(code))
    libc = ctypes.CDLL(None)
    libc.prctl(_PR_SET_NO_NEW_PRIVS, *map(ctypes.c_ulong, (1, 0, 0, 0)))
    numbers = map(ctypes.c_long, (_SECCOMP, _SET_MODE_FILTER, _NEW_LISTENER | _SPEC_ALLOW))
    listener = libc.syscall(*numbers, program)
    if listener < 0:
        return None
    with suppress(OSError):  # only quicker, from Linux 6.6
        fcntl.ioctl(listener, _SET_FLAGS, _SYNC_WAKE_UP)
    return listener


def answer(
    listener: int, note: Callable[[str | None, int], None], waited: Callable[[float], None]
) -> bool:
    """Let a waiting call go on, once it is noted.

    Args:
        listener: From `install_filter`, and ready to be read.
        note: Called with the absolute path, or None if that is hidden from us, and the flags.
        waited: Called before the call goes on, with the seconds that it has surely waited.

    Returns:
        Whether more calls may come.
    """
    started, poll = time.thread_time(), select.poll()
    poll.register(listener)
    events = sum(event for _, event in poll.poll(0))
    if not events & select.POLLIN:
        return not events & select.POLLHUP
    with suppress(FileNotFoundError):  # the caller was killed or interrupted meanwhile
        notice = fcntl.ioctl(listener, _RECEIVE, bytes(_NOTICE.size))
        identifier, pid, _, number, _, _, *arguments = _NOTICE.unpack(notice)
        call = _CALLS[number]
        flags = call.implied_flags if call.flags is None else arguments[call.flags]
        try:
            note(_path(pid, call, arguments), flags)
        except PermissionError:
            note(None, flags)
        except (OSError, OverflowError):  # a bad argument, so the call will fail
            pass
        waited(time.thread_time() - started)
        fcntl.ioctl(listener, _SEND, _RESPONSE.pack(identifier, 0, 0, _CONTINUE))
    return True


def _path(pid: int, call: _Call, arguments: list[int]) -> str:
    memory = os.open(f"/proc/{pid}/mem", os.O_RDONLY)
    try:
        path = os.fsdecode(os.pread(memory, _PATH_MAX, arguments[call.path]).partition(b"\0")[0])
    finally:
        os.close(memory)
    if path.startswith("/"):
        return path
    folder = _AT_FDCWD if call.folder is None else ctypes.c_int(arguments[call.folder]).value
    link = "cwd" if folder == _AT_FDCWD else f"fd/{folder}"
    return os.path.join(os.readlink(f"/proc/{pid}/{link}"), path)
