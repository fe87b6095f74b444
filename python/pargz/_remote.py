"""A file on an fsspec file system as a source, which is fetched in few requests."""

from collections import deque
from typing import Any

#: No request is for more than this, and about as much is kept of earlier ones.
LARGEST_REQUEST = 64 << 20
#: The decoder looks at the mark or member before a range and at the one after it, and a short read is
#: often followed by another. So many bytes on either side cost less than a request.
MARGIN = 96 << 10
#: Reads that nothing has announced, but that follow each other this closely, are fetched ahead.
SHORT_GAP = 8 << 10
#: Where requests have a least size, a gap of so many times that is short too. Threads that decode by an
#: index need some of its windows and skip those between.
SHORT_GAP_IN_REQUESTS = 3
MOST_AHEAD = 8 << 20
#: A task reads both of its ends before its middle, and those should still be held then.
PIECES_KEPT = 16


class RemoteSource:
    """See `pargz._files.Source`.

    `known` is what is known of its bytes already, by their offsets. No request is for under `least` bytes.
    """

    may_wait = False
    is_quick_to_measure = True

    def __init__(
        self, fs: Any, path: str, size: int, known: dict[int, bytes] | None = None, least: int = 0
    ) -> None:
        self.name = path
        self._fs = fs
        self._size = size
        self._least = least
        self._short_gap = max(SHORT_GAP, SHORT_GAP_IN_REQUESTS * least)
        self._known = list((known or {}).items())
        self._fetched: deque[tuple[int, bytes]] = deque(maxlen=PIECES_KEPT)
        self._expected = range(0)
        #: The last request, if nothing had announced it.
        self._unexpected = range(0)

    def measure(self) -> int:
        return self._size

    def expect(self, start: int, end: int) -> None:
        self._expected = range(start - MARGIN, end + MARGIN)

    def read_at(self, offset: int, size: int) -> bytes:
        if offset >= self._size:
            return b""
        for start, piece in [*self._fetched, *self._known]:
            if start <= offset < start + len(piece):
                return piece[offset - start : offset - start + size]
        return self._fetch(offset, self._end_of_request(offset, max(size, self._least)))[:size]

    def _end_of_request(self, offset: int, size: int) -> int:
        if offset in self._expected:
            end = min(self._expected.stop, offset + LARGEST_REQUEST)
        else:
            follows_closely = 0 <= offset - self._unexpected.stop < self._short_gap
            end = offset + max(size, min(2 * len(self._unexpected), MOST_AHEAD) if follows_closely else 0)
            self._unexpected = range(offset, end)
        held_later = (start for start, piece in self._fetched if start > offset and len(piece) > SHORT_GAP)
        return min(end, self._size, *held_later)

    def _fetch(self, start: int, end: int) -> bytes:
        while self._fetched and sum(len(piece) for _, piece in self._fetched) > LARGEST_REQUEST // 2:
            self._fetched.popleft()
        piece = fetch(self._fs, self.name, start, end)
        self._fetched.append((start, piece))
        return piece


def fetch(fs: Any, path: str, start: int, end: int) -> bytes:
    """Exactly these bytes of a file, in one request."""
    piece = bytes(fs.cat_file(path, start=start, end=end)) if start < end else b""
    if len(piece) != end - start:
        raise OSError(
            f"{path}: asked for {end - start} bytes at {start} and got {len(piece)};"
            " the file has changed, or its server cannot send a range"
        )
    return piece
