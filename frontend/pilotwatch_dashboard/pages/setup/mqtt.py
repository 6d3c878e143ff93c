"""The topics that the operator has given the site, and what has come of them."""

from dash import html
from dash.development.base_component import Component

from pilotwatch.services.readers import mqtt
from pilotwatch.site.model import Site
from pilotwatch.wording import words
from pilotwatch_dashboard.visitor import caller, context
from pilotwatch_dashboard.widgets import controls, parts
from pilotwatch_dashboard.widgets.wiring import acts

_STATES = {
    "connected": "Connected to the broker.",
    "disconnected": "Not connected to the broker.",
    "stopped": "The subscriber is not running, or is still starting. If it stays so, tell the operator.",
}


def card(site: Site) -> Component:
    found = mqtt.subscription(context(), caller(), site.id)
    if found is None:
        intro = "Tasmota, Shelly, ESPHome, Zigbee2MQTT and LoRaWAN servers can send by MQTT."
        return controls.card("MQTT", f"{intro} This site has no topics: the server's operator names them.")
    state = " ".join(filter(None, [_STATES[found["state"]], found["cause"] and words.sentence(found["cause"])]))
    counts = "None yet."
    if found["last_message"]:
        counts = (
            f"{found['messages']:,} received, the last on {words.moment(found['last_message'], site.timezone)} · "
            f"{found['refused']:,} refused · {found['late']:,} without a time came too late"
        )
    rows = [controls.row("Topics", ", ".join(found["filters"])), controls.row("Messages", counts)]
    if found["problem"] and found["problem_at"]:
        rows.append(controls.row(f"Last problem, {words.moment(found['problem_at'], site.timezone)}", found["problem"]))
    return controls.card(
        "MQTT",
        None,
        parts.notice(state, "info" if found["state"] == "connected" and not found["cause"] else "warning"),
        controls.rows(rows, ""),
        html.Div(id="mqtt-message"),
        parts.buttons(controls.button("mqtt", "look", "Check again")),
    )


@acts("mqtt", "mqtt", state=[], site="edit")
def look(site: Site, _action: str, _on: str) -> tuple[Component, None]:
    return card(site), None
