"""Rating methods. Anyone may read about them, and anyone signed in may compute. Nothing is stored."""

from functools import cache
from typing import Any

from pilotwatch.errors import NotSignedIn
from pilotwatch.ratings.methods import METHODS, find
from pilotwatch.ratings.rating import Rating
from pilotwatch.services.access import Caller


@cache
def catalogue() -> list[dict[str, Any]]:
    return [method.describe() for method in METHODS.values()]


def check_may_rate(caller: Caller) -> None:
    if caller.name is None:
        raise NotSignedIn("sign in, or send any token, to compute a rating")


def rate(caller: Caller, method: str, inputs: object) -> Rating:
    check_may_rate(caller)
    return find(method).rate(inputs)
