"""Calls Dash callbacks as the browser would, with the values that the pages hold."""

import io
import json
import re
from itertools import islice

from pilotwatch.formats.batch import ReadOptions
from pilotwatch.services.access import OPERATOR
from pilotwatch.services.leaders import proposals

TYPED = {"invite-email": "new@example.org", "admin-email": "new@example.org", "token-name": "new", "new-name": "New"}
TYPED |= {"new-timezone": "UTC", '{"field":"name"}': "Changed", '{"field":"future.to"}': "2030-01-01"}
TYPED |= {"snapshot-name": "New", "explained": "grid_import"}
TYPED |= {"log-text": "Noted", "exclude-reason": "Wrong"}
TYPED |= {"declare-from": "2024-01-02T05:00", "declare-to": "2024-01-02T06:00"}
TYPED |= {'{"entry":"value"}': "7777", "weather-latitude": "47", "weather-longitude": "8"}
DROPPED = "time,Grid import (kWh)\n2024-01-01T00:00Z,1\n2024-01-01T01:00Z,2\n"


def _text(identifier):
    return identifier if isinstance(identifier, str) else json.dumps(identifier, sort_keys=True, separators=(",", ":"))


def components(tree):
    """The props of every component in a layout."""
    if isinstance(tree, dict) and "namespace" in tree:
        yield tree["props"]
    for branch in tree.values() if isinstance(tree, dict) else tree if isinstance(tree, list) else ():
        yield from components(branch)


class Page:
    """The components of one page, by their ids, with something typed into the forms that are known here."""

    def __init__(self, tree, **given):
        self.props, self.links = {name: {"id": name, **props} for name, props in given.items()}, set()
        self.add(tree)

    def add(self, tree):
        for props in components(tree):
            self.links.add(props.get("href"))
            if "id" in props:
                name = _text(props["id"])
                self.props[name] = props | ({"value": TYPED[name]} if name in TYPED else {})

    def _matching(self, pattern):
        fixed = {key: value for key, value in pattern.items() if not isinstance(value, list)}
        ids = (props["id"] for props in self.props.values() if isinstance(props["id"], dict))
        return [one for one in ids if one.keys() == pattern.keys() and fixed.items() <= one.items()]

    def _argument(self, name, prop):
        def filled(identifier):
            value = 1 if prop.startswith("n_") else self.props.get(_text(identifier), {}).get(prop)
            return {"id": identifier, "property": prop, "value": value}

        if not name.startswith("{"):
            return filled(name)
        found = [filled(identifier) for identifier in self._matching(json.loads(name))]
        return found if '["MATCH"]' not in name else found[0] if found else []

    def requests(self, callback):
        """One for each input on this page that could set the callback off."""
        inputs, state = ([self._argument(d["id"], d["property"]) for d in callback[key]] for key in ("inputs", "state"))
        flat = [one for argument in inputs for one in (argument if isinstance(argument, list) else [argument])]
        present = [one for one in flat if _text(one["id"]) in self.props]
        is_many = callback["output"].startswith("..")
        named = callback["output"][2:-2].split("...") if is_many else [callback["output"]]
        outputs = [] if callback.get("no_output") else [self._argument(*name.rsplit(".", 1)) for name in named]
        if any(isinstance(one, dict) and _text(one["id"]) not in self.props for one in outputs):
            return
        body = {"output": callback["output"], "inputs": inputs, "state": state}
        body["outputs"] = outputs if is_many or not outputs else outputs[0]
        for trigger in [one for one in present if one["property"] == "n_clicks"] or present[:1]:
            yield body | {"changedPropIds": [f"{_text(trigger['id'])}.{trigger['property']}"]}


def post(client, visitor, body):
    return client.post("/_dash-update-component", json=body, headers=visitor.headers)


def registered(client):
    return [one for one in client.get("/_dash-dependencies").json if not one.get("clientside_function")]


def _only_shows(callback):
    """A click that unfolds something is the one kind that is followed."""
    is_clicked = any(one["property"] == "n_clicks" for one in callback["inputs"])
    return not (is_clicked and callback["prevent_initial_call"]) or "MATCH" in callback["output"]


def crawl(client, installation, most_pages=200):
    """Every request that the pages of a site can make, from the first page on, with a file dropped for import."""
    callbacks, found, site, admin = registered(client), {}, installation.site, installation.admin
    proposal = proposals.for_file(installation.context, OPERATOR, site, io.BytesIO(DROPPED.encode()), ReadOptions())
    shell, queue = client.get("/_dash-layout").json, ["/", f"/sites/{site}"]
    for path in islice(queue, most_pages):
        page, answered = Page(shell), set()
        page.props["address"] |= {"data": {"path": path, "search": ""}}
        while waiting := [c for c in callbacks if c["output"] not in answered and next(page.requests(c), None)]:
            for callback in waiting:
                answered.add(callback["output"])
                if "file-answer" in page.props:
                    page.props["file-answer"]["data"] = {"file": "meter.csv", "options": {}, "body": proposal}
                bodies = list(page.requests(callback))
                found |= {json.dumps(body): body for body in bodies}
                if bodies and _only_shows(callback):
                    answer = post(client, admin, bodies[0]).get_json(silent=True) or {}
                    page.add(answer)
                    for name, props in answer.get("response", {}).items():
                        page.props[name] = page.props.get(name, {"id": name}) | props
        paths = {link.partition("?")[0] for link in page.links if isinstance(link, str)}
        queue += sorted(p for p in paths - {*queue} if re.fullmatch(rf"/sites/{site}/.*|/[\w-]+", p))
    return list(found.values())
