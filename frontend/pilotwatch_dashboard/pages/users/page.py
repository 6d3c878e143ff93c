"""Every account, for administrators."""

from dash import html
from dash.development.base_component import Component

from pilotwatch.services import access, sites
from pilotwatch.services.people import accounts
from pilotwatch_dashboard.visitor import caller, context
from pilotwatch_dashboard.widgets import controls, invitations
from pilotwatch_dashboard.widgets.wiring import Page, Query, acts


def layout(query: Query) -> list[Component]:
    invite = [
        controls.text("admin-email", "E-mail address"),
        controls.button("users", "invite", "Invite", primary=True),
    ]
    intro = "An administrator sees and changes everything. Leaders and partners are invited on a site's Set-up tab."
    return [
        html.H1("Users"),
        controls.card("Invite an administrator", intro, controls.inline("users", *invite)),
        controls.card("Accounts", None, html.Div(_list(), id="users")),
    ]


def _list() -> Component:
    titles, items = {site.file.id: site.file.title for site in sites.list_sites(context(), caller(), archived=None)}, []
    for user in accounts.list_users(context(), caller()):
        email = user["email"]
        roles = ["Administrator"] * user["is_admin"] + [
            f"{role} of {titles.get(key, key)}" for key, role in user["roles"].items()
        ]
        demote = controls.button("users", "demote", "End administration", email, asks=f"End it for {email}?")
        remove = controls.button("users", "remove", "Remove", email, asks=f"Remove the account {email} for good?")
        reset = controls.button("users", "reset", "Reset password", email)
        actions = [demote, reset, remove] if user["is_admin"] else [reset, remove]
        items.append(controls.row(email, ", ".join(roles) or "No site", *actions))
    return controls.rows(items + invitations.open_invitations("users", None), "No accounts yet.")


@acts("users", "users", state=["admin-email"])
def act(action: str, on: str, email: str | None) -> tuple[Component, Component | None]:
    access.require_admin(caller())
    if action == "demote":
        accounts.set_admin(context(), caller(), email=on, is_admin=False)
    elif action == "remove":
        accounts.remove_user(context(), caller(), email=on)
    link = invitations.act(action, on, None, email, "administrator")
    return _list(), link


PAGE = Page("/users", "Users", layout, [act], admin_only=True)
