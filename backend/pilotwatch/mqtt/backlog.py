"""How long a message can have waited at the broker. MQTT doesn't say, and a message without a time depends on it.

A broker holds messages back while we are away, and while its window of unacknowledged ones is full. It answers requests
in order. So if it answers one while the window has room, it holds nothing back, and whatever comes later was sent after
that request. The window's size is unknown, but no smaller than the most messages that were ever in it.
"""

from dataclasses import dataclass


@dataclass
class _Probe:
    asked_at: int
    in_flight: int  # as the broker saw it when it answered


@dataclass
class Backlog:
    """Of one connection."""

    caught_up: int  # whatever arrives from now on was sent after this instant
    _in_flight: int = 0
    _window: int = 1
    _asked: _Probe | None = None
    _answered: _Probe | None = None

    @property
    def is_asking(self) -> bool:
        return self._asked is not None

    def received(self) -> None:
        """A message that needs an acknowledgement."""
        self._in_flight += 1
        self._window = max(self._window, self._in_flight)
        if self._asked:
            self._asked.in_flight += 1
        self._conclude()

    def acknowledged(self) -> None:
        self._in_flight -= 1

    def asked(self, now: int) -> None:
        self._asked = _Probe(now, self._in_flight)

    def answered(self) -> None:
        self._asked, self._answered = None, self._asked
        self._conclude()

    def _conclude(self) -> None:
        if self._answered and self._answered.in_flight < self._window:
            self.caught_up = max(self.caught_up, self._answered.asked_at)
