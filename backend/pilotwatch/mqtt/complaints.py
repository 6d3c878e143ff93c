"""A log that a thousand bad messages can't flood."""

import logging
import time

log = logging.getLogger(__name__)

_LINES = 10
_SECONDS = 600


class Complaints:
    """In each ten minutes: the first ten different ones, and then how many more there were."""

    def __init__(self) -> None:
        self._since, self._more = time.monotonic(), 0
        self._said: set[str] = set()

    def add(self, texts: list[str]) -> None:
        if time.monotonic() - self._since > _SECONDS:
            if self._more:
                log.warning("%d more problems with messages were not logged; /metrics counts them all", self._more)
            self._since, self._more, self._said = time.monotonic(), 0, set()
        for text in texts:
            if text in self._said or len(self._said) == _LINES:
                self._more += 1
            else:
                self._said.add(text)
                log.warning("%s", text)
