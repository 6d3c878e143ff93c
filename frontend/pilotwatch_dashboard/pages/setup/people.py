"""A site's leaders and partners, and invitations."""

from dash import html
from dash.development.base_component import Component

from pilotwatch.services.leaders import members
from pilotwatch.site.model import Site
from pilotwatch_dashboard.visitor import caller, context
from pilotwatch_dashboard.widgets import controls, invitations, parts
from pilotwatch_dashboard.widgets.wiring import acts

_ROLES = {"partner": "Partner: views and downloads", "leader": "Leader: also edits and uploads"}


def layout(site: Site, section: str) -> list[Component]:
    invite = [
        controls.text("invite-email", "E-mail address"),
        controls.choice("invite-role", "Role", _ROLES, "partner"),
        controls.button("people", "invite", "Invite", primary=True),
    ]
    return [
        controls.card("Invite someone", None, controls.inline("people", *invite)),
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
    return controls.rows(items + invitations.open_invitations("people", site_id), "No one has been invited yet.")


@acts("people", "people", state=["invite-email", "invite-role"], site="edit")
def act(site: Site, action: str, on: str, email: str | None, role: str) -> tuple[Component, Component | None]:
    if action in ("remove", *_ROLES):
        members.change_role(context(), caller(), site.id, email=on, role=None if action == "remove" else action)
        if on == caller().name and not caller().is_admin:
            return parts.notice("You no longer lead this site."), None
    link = invitations.act(action, on, site.id, email, role)
    return _list(site.id), link
