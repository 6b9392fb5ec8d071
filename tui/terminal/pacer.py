"""How often a run is redrawn: seldom enough for a slow link, and to leave the solver its speed."""

from time import monotonic, thread_time

_LEAST_SECONDS, _MOST_SECONDS = 0.05, 0.5
_BYTES_PER_CELL_SECOND = 18  # 35 kB a second at 80x24
_TIME_SHARE, _TIME_SHARE_THROTTLED = 0.04, 0.4


class Pacer:
    """The next frame waits until the last one is paid for, in bytes and in processor time."""

    def __init__(self) -> None:
        self.drawn(0)

    def drawn(self, bytes_sent: int) -> None:
        self._when, self._processor, self._bytes = monotonic(), thread_time(), bytes_sent

    def delay(self, bytes_sent: int, cells: int, throttled: bool) -> float:
        for_bytes = (bytes_sent - self._bytes) / (_BYTES_PER_CELL_SECOND * max(cells, 80 * 24))
        for_time = (thread_time() - self._processor) / (_TIME_SHARE_THROTTLED if throttled else _TIME_SHARE)
        return self._when + max(_LEAST_SECONDS, for_bytes, min(for_time, _MOST_SECONDS)) - monotonic()
