"""Lets Python and the database work at the same time."""

from collections.abc import Generator, Iterator
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

Item = TypeVar("Item")


def one_ahead(items: Iterator[Item]) -> Generator[Item, None, None]:
    """The same items, none of which is None. A thread makes the next while this one is in use, and never more.

    An error is raised in its item's turn. Closing waits for the item that is being made.
    """
    item = next(items, None)
    with ThreadPoolExecutor(1, "ahead") as pool:
        while item is not None:
            coming = pool.submit(next, items, None)
            yield item
            item = coming.result()
