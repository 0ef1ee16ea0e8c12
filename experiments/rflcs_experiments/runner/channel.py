"""Messages from a run's processes to their supervisor, through one pipe.

A message goes in pieces that the system writes whole. Threads and forks therefore need no lock,
and a sender that is killed half-way spoils no other message.
"""

import itertools
import os
import pickle
import select
import struct
from collections import defaultdict
from collections.abc import Iterator
from typing import Any

_HEADER = struct.Struct("=IQH")  # process, message number, size; a short piece is the last
_PIECE_BYTES = select.PIPE_BUF - _HEADER.size

_numbers = itertools.count()


def send(descriptor: int, message: Any) -> None:
    content, number = pickle.dumps(message), next(_numbers)
    for start in range(0, len(content) + 1, _PIECE_BYTES):
        piece = content[start : start + _PIECE_BYTES]
        os.write(descriptor, _HEADER.pack(os.getpid(), number, len(piece)) + piece)


class Inbox:
    def __init__(self) -> None:
        self._unread = bytearray()
        self._begun: dict[tuple[int, int], bytearray] = defaultdict(bytearray)

    def completed_by(self, received: bytes) -> Iterator[Any]:
        self._unread += received
        while len(self._unread) >= _HEADER.size:
            process, number, size = _HEADER.unpack_from(self._unread)
            end = _HEADER.size + size
            if len(self._unread) < end:
                return
            self._begun[process, number] += self._unread[_HEADER.size : end]
            del self._unread[:end]
            if size < _PIECE_BYTES:
                yield pickle.loads(self._begun.pop((process, number)))
