"""What every part is told."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Options:
    size: float
    influxd: str
    bemserver_python: str | None

    def scaled(self, full: int, least: int = 1) -> int:
        return max(round(full * self.size), least)

    @property
    def days(self) -> int:
        """Of the workload's year."""
        return self.scaled(365)
