"""A gateway that posts every 10 s, and a watch on how long its readings take to reach a figure."""

import asyncio
import json
import time
from dataclasses import dataclass, field
from typing import NamedTuple, Self

import numpy as np
import pandas as pd

from benchmarks import client, plants, workload
from benchmarks.installation import write_path
from pilotwatch.times import Floats
from tests.fixtures import ApiSite
from tests.servers import Product

EVERY = 10  # seconds
_TOLERANCE = 1e-4  # kWh; a post moves the figure by 0.01 or more


def live_times() -> pd.DatetimeIndex:
    """The gateways' clock: the second half of the last step, since a step counts once half of it is covered."""
    end = pd.Timestamp.now("UTC").floor(plants.STEP)
    return pd.date_range(end - plants.STEP / 2, end, freq=f"{EVERY}s", inclusive="left")


class Question(NamedTuple):
    path: str
    answers: Floats  # before the first post, and after each


@dataclass
class Gateway:
    site: ApiSite
    path: str
    bodies: list[bytes]
    today: Question
    totals: Question
    sent: list[float] = field(default_factory=list)

    @classmethod
    def of(cls, site: ApiSite, readings: pd.DataFrame, live: pd.DatetimeIndex) -> Self:
        """The grid import is worked out from the meter's readings: an open step counts at its mean so far."""
        meter, step = readings["import"], live[0].floor(plants.STEP)
        at_its_end = meter[step] + ((meter[live] - meter[step]) * (plants.STEP / (live - step))).to_numpy()
        midnight, path = step.tz_convert(plants.TIMEZONE).normalize(), f"{site.path}/kpis?kpi=grid_import"
        today = Question(f"{path}&from={midnight.date()}", at_its_end - meter[midnight])
        bodies = workload.batches(readings[live[1] :], readings.shape[1])
        return cls(site, write_path(site), bodies, today, Question(path, at_its_end - meter.iloc[0]))

    async def run(self, port: int, first: float) -> None:
        for number, body in enumerate(self.bodies):
            await asyncio.sleep(first + EVERY * number - time.monotonic())
            self.sent.append(time.monotonic())
            async with client.connected(port) as connection:  # release 0.1.0 closes one that is idle for so long
                await connection.post(self.path, body)
        raise RuntimeError("the gateway ran out of readings before the measurement was over")


@dataclass
class Watch:
    """Asks only while a post is missing from the figure, and less often the longer that lasts."""

    gateway: Gateway
    question: Question
    posts: int
    pause: float
    seen: list[float] = field(default_factory=list)
    asked: int = 0
    ended: float = 0

    async def run(self, product: Product, deadline: float) -> None:
        while self.unseen and time.monotonic() < deadline:
            if len(self.seen) == len(self.gateway.sent):
                await asyncio.sleep(0.05)
                continue
            await asyncio.sleep(max(self.pause, (time.monotonic() - self.gateway.sent[len(self.seen)]) / 8))
            async with client.connected(product.port) as connection:
                (row,) = json.loads(await connection.get(self.question.path, product.token))["results"]
            self.asked += 1
            self.seen += [time.monotonic()] * (self._posts_in(row["value"]) - len(self.seen))
        self.ended = time.monotonic()

    def _posts_in(self, value: float) -> int:
        errors = np.abs(self.question.answers - value)
        assert errors.min() < _TOLERANCE, f"{self.question.path} gives {value}, which the readings don't"
        return int(errors.argmin())

    @property
    def unseen(self) -> int:
        return max(self.posts - len(self.seen), 0)

    def delays(self) -> list[float]:
        """From sending a post to the first answer that has it, or to the end of the watch."""
        seen = self.seen + [self.ended] * self.unseen
        return [seen[number] - self.gateway.sent[number] for number in range(self.posts)]
