"""Rating methods. Anyone may read about them, and anyone signed in may compute. Nothing is stored."""

from functools import cache

from pilotwatch.ratings.method import Description
from pilotwatch.ratings.methods import METHODS, find
from pilotwatch.ratings.rating import Rating
from pilotwatch.services.access import Caller, require_known


@cache
def catalogue() -> list[Description]:
    return [method.describe() for method in METHODS.values()]


def rate(caller: Caller, method: str, inputs: object) -> Rating:
    require_known(caller, "compute a rating")
    return find(method).rate(inputs)
