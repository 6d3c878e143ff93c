"""A Dash callback is a route of its own. Every registered one is called here by every kind of visitor."""

import json

import pytest
from dash import Input, Output, State

from pilotwatch.services import sites
from pilotwatch.services.access import OPERATOR
from pilotwatch.services.leaders import tokens
from pilotwatch_dashboard.app import create_dash
from tests.dashboard.callbacks import crawl, post, registered

pytestmark = pytest.mark.database


@pytest.fixture(scope="module")
def client(installation):
    return create_dash(installation.context).server.test_client(use_cookies=False)


@pytest.fixture(scope="module")
def requests(installation, client):
    return crawl(client, installation)


def faults(installation, client, requests):
    site, before = installation.site, installation.contents()
    for visitor in installation.visitors:
        for body in requests:
            answer, where = post(client, visitor, body), f"{body['output']} as {visitor.name}"
            if learned := visitor.learns(answer.text):
                yield f"{where} shows {learned}"
            if answer.status_code not in (200, 204):
                yield f"{where} answers {answer.status_code}"
            if not (visitor.may_view or visitor.may_post) and site in json.dumps(body):
                absent = post(client, visitor, json.loads(json.dumps(body).replace(site, "absent")))
                if answer.text.replace(site, "absent") != absent.text:
                    yield f"{where} tells a private site from none"
        own = ["subscriptions"] * (visitor.name == "a partner")
        contents = installation.contents()
        if changed := [table for table in contents if contents[table] != before[table] and table not in own]:
            yield f"{visitor.name} changed {changed}"
        before = contents


def test_the_walk_reaches_every_callback(client, requests):
    """One that it misses needs its inputs on a page that a link leads to."""
    walked = {body["output"] for body in requests}
    assert [one["output"] for one in registered(client) if one["output"] not in walked] == []


def test_no_callback_leaks_or_changes_anything(installation, client, requests):
    assert sorted(set(faults(installation, client, requests))) == []


def test_no_plain_page_leaks_or_changes_anything(installation, client):
    """The report, snapshots and sign-in forms are Flask routes beside the callbacks."""
    rules = [rule for rule in client.application.url_map.iter_rules() if rule.arguments <= {"site", "key"}]
    before, shown = installation.contents(), []
    for rule in (rule for rule in rules if "GET" in rule.methods):
        path = rule.rule.replace("<site>", installation.site).replace("<key>", installation.snapshot)
        for visitor in installation.visitors:
            answer = client.get(path, headers=visitor.headers)
            text = answer.data.decode(errors="replace")
            assert (visitor.learns(text), answer.status_code < 500) == ([], True), f"{path} as {visitor.name}"
            shown += [path] * ("Confidential" in text)
    assert len(set(shown)) >= 2
    assert installation.contents() == before


def test_a_callback_without_a_check_fails_the_walk(installation):
    context, app = installation.context, create_dash(installation.context)

    @app.callback(Output("site", "modified_timestamp"), Input("tick", "n_intervals"), State("site", "data"))
    def shows(_, site):
        return sites.get_site(context, OPERATOR, site).file.name

    @app.callback(Output("tick", "disabled"), Input("tick", "n_intervals"), prevent_initial_call=True)
    def changes(_):
        tokens.create_token(context, OPERATOR, installation.site, name="x", scope="read")

    client = app.server.test_client(use_cookies=False)
    requests = crawl(client, installation, most_pages=2)
    added = [body for body in requests if body["output"] in ("site.modified_timestamp", "tick.disabled")]
    found = list(faults(installation, client, added))
    assert "site.modified_timestamp as anonymous shows ['Confidential']" in found
    assert "site.modified_timestamp as a write token shows ['Confidential']" in found
    assert "a partner changed ['tokens']" in found


def test_the_same_requests_do_show_and_change_things_for_an_administrator(installation, client, requests):
    """Otherwise the walk would pass on requests that no one could use. It goes last, since it changes the site."""
    before = installation.contents()
    shown = "".join(post(client, installation.admin, body).text for body in requests)
    assert len(installation.visitors[0].learns(shown)) == 5
    changed = {table for table, rows in installation.contents().items() if rows != before[table]}
    assert changed >= {"sites", "site_versions", "tokens", "links", "memberships", "users", "snapshots"}
