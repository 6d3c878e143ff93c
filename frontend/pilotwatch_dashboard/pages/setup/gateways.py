"""Tokens for gateways and scripts, and the names that they send and the site doesn't know yet."""

import dash_mantine_components as dmc
from dash import ctx, dcc, html, no_update
from dash.development.base_component import Component

from pilotwatch.errors import InvalidInput
from pilotwatch.services.leaders import proposals, tokens
from pilotwatch.services.leaders.proposals import Proposals
from pilotwatch.site.model import Site
from pilotwatch_dashboard.pages.setup import assigning, mqtt, snippets
from pilotwatch_dashboard.visitor import caller, context, server_address, site_file
from pilotwatch_dashboard.widgets import controls, parts, words
from pilotwatch_dashboard.widgets.wiring import acts

_SCOPES = {"write": "Write: only sends readings", "read": "Read: only reads this site"}


def layout(site: Site, section: str) -> list[Component]:
    create = [
        controls.text("token-name", "Name", placeholder="Boiler room gateway"),
        controls.choice("token-scope", "Scope", _SCOPES, "write"),
        controls.button("tokens", "create", "Create token", primary=True),
    ]
    intro = "Give each gateway or script a token of its own, so that it can be revoked alone."
    card = controls.card("Tokens", intro, controls.inline("tokens", *create), html.Div(_tokens(site.id), id="tokens"))
    return [card, html.Div(mqtt.card(site), id="mqtt"), html.Div(_new_names(site.id), id="names")]


def _tokens(site_id: str) -> Component:
    items = [
        controls.row(
            one["name"],
            f"{one['scope'].capitalize()} · created by {one['created_by']} on {words.day(one['created_at'])}",
            controls.button("tokens", "revoke", "Revoke", str(one["id"]), asks=f"Revoke {one['name']} for good?"),
        )
        for one in tokens.list_tokens(context(), caller(), site_id)
    ]
    return controls.rows(items, "No tokens yet.")


def _shown_once(site_id: str, token: tokens.CreatedToken) -> Component:
    write = snippets.for_writing if token["scope"] == "write" else snippets.for_reading
    texts = write(server_address(), site_id, token["token"])
    heads = dmc.TabsList([dmc.TabsTab(name, value=name) for name in texts])
    panels = [dmc.TabsPanel(controls.copyable(text, "snippet"), value=name) for name, text in texts.items()]
    notice = parts.notice("Copy the token or a snippet now: it is not shown again.")
    return html.Div([notice, controls.copyable(token["token"], "token"), dmc.Tabs([heads, *panels], value="curl")])


@acts("tokens", "tokens", state=["token-name", "token-scope"], site="edit")
def act(site: Site, action: str, on: str, name: str | None, scope: str) -> tuple[Component, Component]:
    if action == "revoke" and on.isdecimal():
        tokens.revoke_token(context(), caller(), site.id, int(on))
        return _tokens(site.id), parts.notice("The token is revoked.")
    if scope not in _SCOPES:
        raise InvalidInput("choose a scope")
    kind: tokens.Scope = "write" if scope == "write" else "read"
    token = tokens.create_token(context(), caller(), site.id, name=(name or "").strip(), scope=kind)
    return _tokens(site.id), _shown_once(site.id, token)


def _new_names(site_id: str, said: str | None = None) -> Component:
    site = site_file(site_id, "edit")
    proposal = proposals.for_unassigned(context(), caller(), site_id)
    buttons = [controls.button("names", "look", "Look again")]
    intro = "None. A name that a gateway sends and the site doesn't know is stored, and waits here."
    if proposal["columns"]:
        buttons.insert(0, controls.button("names", "confirm", "Confirm", primary=True))
        intro = "These are proposals, from the latest readings. Once confirmed, the readings stored so far count too."
    form, message = assigning.form(site, proposal["columns"]), html.Div(parts.notices(said), id="names-message")
    kept = dcc.Store(id="names-proposal", data=dict(proposal))
    return controls.card("New series", intro, form, message, parts.buttons(*buttons), kept)


@acts("names", "names", state=[assigning.ANSWERS, "names-proposal.data"], site="edit")
def assign(site: Site, action: str, _on: str, _answers: object, proposal: Proposals) -> tuple[Component, object]:
    if action == "look":
        return _new_names(site.id), no_update
    keys = assigning.confirm(site.id, proposal, ctx.states_list[0], keeps_names=True)[1]
    return _new_names(site.id, f"Assigned: {', '.join(keys)}."), no_update
