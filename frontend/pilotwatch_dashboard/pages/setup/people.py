"""A site's leaders and partners, and invitations."""

from typing import Any

from dash import Dash, Output, State, html, no_update
from dash.development.base_component import Component

from pilotwatch.errors import PilotwatchError
from pilotwatch.services import sites
from pilotwatch.services.leaders import members
from pilotwatch.services.people import links
from pilotwatch.site.model import Site
from pilotwatch_dashboard.visitor import caller, context, server_address
from pilotwatch_dashboard.widgets import controls, parts
from pilotwatch_dashboard.widgets.invitations import open_invitations, shown_once

_ROLES = {"partner": "Partner: views and downloads", "leader": "Leader: also edits and uploads"}


def layout(site: Site, section: str) -> list[Component]:
    invite = [
        controls.text("invite-email", "E-mail address"),
        controls.choice("invite-role", "Role", _ROLES, "partner"),
        controls.button("people", "invite", "Invite", primary=True),
    ]
    return [
        controls.card("Invite someone", None, html.Div(invite, className="inline"), html.Div(id="people-message")),
        controls.card("People", "Administrators see every site too.", html.Div(_list(site.id), id="people")),
    ]


def _list(site_id: str) -> Component:
    items = []
    for member in members.members(context(), caller(), site_id):
        email, other = member["email"], "partner" if member["role"] == "leader" else "leader"
        actions = [
            controls.button("people", other, f"Make {other}", email),
            controls.button("people", "reset", "Reset password", email) if member["may_reset"] else None,
            controls.button("people", "remove", "Remove", email, asks=f"Remove {email} from this site?"),
        ]
        items.append(controls.row(email, member["role"].capitalize(), *actions))
    return controls.rows(items + open_invitations("people", site_id), "No one has been invited yet.")


def act(_: Any, email: str | None, role: str, site_id: str) -> tuple[Any, Any]:
    action, on = controls.pressed()
    who, link = (context(), caller()), None
    try:
        sites.get_site(*who, site_id, "edit")
        if action == "invite":
            link = links.invite(*who, email=email or "", site=site_id, role=role, address=server_address())
        elif action == "reset":
            link = links.reset(*who, email=on, address=server_address())
        elif action == "withdraw":
            members.withdraw(*who, site_id, email=on)
        else:
            members.change_role(*who, site_id, email=on, role=None if action == "remove" else action)
            if on == caller().name and not caller().is_admin:
                return parts.notice("You no longer lead this site."), None
        return _list(site_id), link and shown_once(link)
    except PilotwatchError as error:
        return no_update, controls.problem(error)


def register(app: Dash) -> None:
    app.callback(
        [Output("people", "children"), Output("people-message", "children")],
        controls.buttons_of("people"),
        [State("invite-email", "value"), State("invite-role", "value"), State("site", "data")],
        prevent_initial_call=True,
    )(act)
