"""Every account, for administrators."""

from typing import Any

from dash import Dash, Output, State, html, no_update
from dash.development.base_component import Component

from pilotwatch.errors import PilotwatchError
from pilotwatch.services import access
from pilotwatch.services.leaders import members
from pilotwatch.services.people import accounts, links
from pilotwatch_dashboard.visitor import caller, context, server_address
from pilotwatch_dashboard.widgets import controls, invitations
from pilotwatch_dashboard.widgets.parts import Query

PATH = "/users"
LINK = "Users"
NEEDS = "admin"


def layout(query: Query) -> list[Component]:
    invite = [
        controls.text("admin-email", "E-mail address"),
        controls.button("users", "invite", "Invite", primary=True),
    ]
    intro = "An administrator sees and changes everything. Leaders and partners are invited on a site's Set-up tab."
    return [
        html.H1("Users"),
        controls.card(
            "Invite an administrator", intro, html.Div(invite, className="inline"), html.Div(id="users-message")
        ),
        controls.card("Accounts", None, html.Div(_list(), id="users")),
    ]


def _list() -> Component:
    items = []
    for user in accounts.list_users(context(), caller()):
        email = user["email"]
        roles = ["Administrator"] * user["is_admin"] + [f"{role} of {key}" for key, role in user["roles"].items()]
        demote = controls.button("users", "demote", "End administration", email, asks=f"End it for {email}?")
        remove = controls.button("users", "remove", "Remove", email, asks=f"Remove the account {email} for good?")
        reset = controls.button("users", "reset", "Reset password", email)
        items.append(
            controls.row(email, ", ".join(roles) or "No site", demote if user["is_admin"] else None, reset, remove)
        )
    return controls.rows(items + invitations.open_invitations("users", None), "No accounts yet.")


def act(_: Any, email: str | None) -> tuple[Any, Any]:
    action, on = controls.pressed()
    who, link = (context(), caller()), None
    try:
        access.require_admin(caller())
        if action == "invite":
            link = links.invite(*who, email=email or "", site=None, role="administrator", address=server_address())
        elif action == "reset":
            link = links.reset(*who, email=on, address=server_address())
        elif action == "withdraw":
            members.withdraw(*who, None, email=on)
        elif action == "demote":
            accounts.set_admin(*who, email=on, is_admin=False)
        elif action == "remove":
            accounts.remove_user(*who, email=on)
        return _list(), link and invitations.shown_once(link)
    except PilotwatchError as error:
        return no_update, controls.problem(error)


def register(app: Dash) -> None:
    app.callback(
        [Output("users", "children"), Output("users-message", "children")],
        controls.buttons_of("users"),
        State("admin-email", "value"),
        prevent_initial_call=True,
    )(act)
