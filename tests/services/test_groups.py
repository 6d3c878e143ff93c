"""Posts that arrive while a commit is under way share the next."""

import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

import pytest
from sqlalchemy import text

from pilotwatch import limits
from pilotwatch.errors import Unavailable
from pilotwatch.services.gateways import groups, posts
from pilotwatch.store import sites
from pilotwatch.store.database import Lock, lock
from tests.frames import hourly
from tests.servers import wait_for

pytestmark = pytest.mark.database

START = 1_700_000_000


@pytest.fixture
def two(stored_site):
    """Sites that the process remembers."""
    both = [stored_site({"a": hourly("grid_import")}) for _ in range(2)]
    for site in both:
        site.send([("a", START, 0)])
    return both


@pytest.fixture
def during_a_commit(two, monkeypatch):
    """Sends each (site, value) in turn while another post's commit is held up, and gives their outcomes."""
    go_on, submitted, store, submit = threading.Event(), [], posts.store, groups.Groups.submit

    def held(*arguments, **options):
        submitted.append("storing")
        go_on.wait(60)
        return store(*arguments, **options)

    def counted(*arguments):
        answer = submit(*arguments)
        submitted.append(answer)
        return answer

    def send(*wanted):
        monkeypatch.setattr(posts, "store", held)
        monkeypatch.setattr(groups.Groups, "submit", counted)
        with ThreadPoolExecutor(len(wanted) + 1) as pool:
            pool.submit(two[0].send, [("a", START - 1, 0)])
            wait_for(lambda: len(submitted) == 2, "the first commit")
            sent = []
            for site, value in wanted:
                count = len(submitted)
                sent.append(pool.submit(site.send, [("a", START + abs(value), value)]))
                wait_for(lambda: len(submitted) > count or sent[-1].done(), "the post to queue")  # noqa: B023
            assert not [one for one in sent if one.done() and not one.exception()], "acknowledged before its commit"
            go_on.set()
        return [one.exception() or one.result() for one in sent]

    return send


def transactions(site):
    """Of each value above 0."""
    query = "SELECT value, xmin::text FROM readings WHERE value > 0 AND series_id = :id"
    with site.context.database.transaction() as connection:
        return dict(connection.execute(text(query), {"id": sites.series_ids(connection, site.number)["a"]}).all())


def test_posts_to_several_sites_share_a_transaction_and_each_gets_its_own_counts(two, during_a_commit):
    first, second = two
    receipts = during_a_commit((first, 1), (second, 2), (first, 3), (first, 1))
    assert [(one.stored, one.unchanged) for one in receipts] == [(1, 0), (1, 0), (1, 0), (0, 1)]
    stored = transactions(first) | transactions(second)
    assert (sorted(stored), len(set(stored.values()))) == ([1, 2, 3], 1)


@contextmanager
def refusing(context, value):
    with context.database.transaction() as connection:
        connection.execute(text(f"ALTER TABLE readings ADD CONSTRAINT refusing CHECK (value <> {value})"))
    try:
        yield
    finally:
        with context.database.transaction() as connection:
            connection.execute(text("ALTER TABLE readings DROP CONSTRAINT refusing"))


def test_a_post_that_the_database_refuses_costs_only_itself(two, during_a_commit, context):
    first, second = two
    with refusing(context, 70_707):
        before, faulty, after = during_a_commit((first, 1), (first, 70_707), (second, 2))
    assert (before.stored, after.stored, isinstance(faulty, Exception)) == (1, 1, True)
    assert sorted(transactions(first) | transactions(second)) == [1, 2]


def test_past_its_share_of_the_queue_a_site_is_told_to_try_again(two, during_a_commit, monkeypatch):
    first, second = two
    monkeypatch.setattr(limits, "WAITING_BYTES", 18_000)  # a small post weighs nearly 5,000
    taken, refused, other = during_a_commit((first, 1), (first, 2), (second, 3))
    assert (taken.stored, other.stored, type(refused)) == (1, 1, Unavailable)
    assert first.send([("a", START + 2, 2)]).stored == 1


def test_a_locked_series_holds_up_no_other_site(two, context):
    first, second = two
    with ThreadPoolExecutor(1) as pool:
        with context.database.transaction() as connection:
            lock(connection, Lock.SERIES, sites.series_ids(connection, first.number).values())
            waiting = pool.submit(first.send, [("a", START + 1, 1)])
            assert [second.send([("a", START + value, value)]).stored for value in (1, 2, 3)] == [1, 1, 1]
            assert not waiting.done()
        assert waiting.result().stored == 1
