"""The figures, and the table that docs/performance.md shows."""

from dataclasses import dataclass, field

from benchmarks.versions import CURRENT, Version


@dataclass(frozen=True)
class Figure:
    what: str
    value: float
    unit: str = ""
    at_least: float | None = None
    at_most: float | None = None
    detail: str = ""
    cut_short: bool = False  # the wait was given up, so the true value is larger

    @property
    def result(self) -> str:
        number = f"{self.value:,.0f}" if self.value >= 100 else f"{self.value:.3g}"
        return f"{'over ' * self.cut_short}{number} {self.unit}".strip()

    @property
    def target(self) -> tuple[str, str]:
        """The target, and whether it is met."""
        if self.at_least is not None:
            sign, bound, met = "≥", self.at_least, self.value >= self.at_least
        elif self.at_most is not None:
            sign, bound, met = "≤", self.at_most, self.value <= self.at_most and not self.cut_short
        else:
            return "", ""
        return f"{sign} {bound:g} {self.unit}".strip(), "yes" if met else "no"

    def __str__(self) -> str:
        return f"{self.what}: {self.result}" + (f" ({self.detail})" if self.detail else "")


@dataclass
class Table:
    current: dict[str, Figure] = field(default_factory=dict)
    release: dict[str, Figure] = field(default_factory=dict)

    def add(self, version: Version, figure: Figure) -> None:
        (self.current if version is CURRENT else self.release)[figure.what] = figure

    def markdown(self) -> str:
        rows = [("", "0.1.0", "Now", "Target", "Met", "Behind today's figure")]
        for what in self.current | self.release:
            now, before = self.current.get(what), self.release.get(what)
            cells = (now.result, *now.target, now.detail) if now else ("failed", "", "", "")
            rows.append((what, before.result if before else "", *cells))
        head, *body = (f"| {' | '.join(row)} |" for row in rows)
        return "\n".join([head, "|---" * len(rows[0]) + "|", *body])
