"""Open invitations and one-time links, for a site and for the whole installation."""

from dash import html
from dash.development.base_component import Component

from pilotwatch.services.leaders import members
from pilotwatch.services.people import links
from pilotwatch_dashboard.visitor import caller, context, server_address
from pilotwatch_dashboard.widgets import controls, parts, words


def open_invitations(group: str, site_id: str | None) -> list[Component]:
    return [
        controls.row(
            one["email"],
            f"Invited as {one['role']}, until {words.day(one['expires_at'])}",
            controls.button(group, "withdraw", "Withdraw", one["email"]),
        )
        for one in members.invitations(context(), caller(), site_id)
    ]


def act(action: str, on: str, site_id: str | None, email: str | None, role: str) -> Component | None:
    """Invites, resets a password or withdraws, and returns the link that this makes."""
    if action == "invite":
        return _shown_once(
            links.invite(context(), caller(), email=email or "", site=site_id, role=role, address=server_address())
        )
    if action == "reset":
        return _shown_once(links.reset(context(), caller(), email=on, address=server_address()))
    if action == "withdraw":
        members.withdraw(context(), caller(), site_id, email=on)
    return None


def _shown_once(link: links.Link) -> Component:
    told = {
        True: f"Sent by e-mail to {link.email}. You can also pass the link on yourself.",
        False: f"The e-mail could not be sent, so pass this link on to {link.email} yourself.",
        None: f"Send this link to {link.email}.",
    }[link.mailed]
    kind = "warning" if link.mailed is False else "info"
    notice = parts.notice(f"{told} It works once, and is not shown again.", kind)
    return html.Div([notice, controls.copyable(link.url, "link")])
