"""Weather by location: the switch, and how far the fetching has come."""

from dash import Output, dcc, html, no_update
from dash.development.base_component import Component

from pilotwatch.errors import InvalidInput
from pilotwatch.services.leaders import weather
from pilotwatch.services.leaders.weather import FetchedSeries, WeatherStatus
from pilotwatch.site.loading import validated
from pilotwatch.site.model import Location, Site
from pilotwatch_dashboard.visitor import caller, context, site_file
from pilotwatch_dashboard.widgets import controls, parts, words
from pilotwatch_dashboard.widgets.wiring import acts, callback

_INTRO = (
    "Hourly temperature, humidity and irradiance from Open-Meteo, back to the baseline's start and then daily. "
    "They are a weather model's values, not measured on site, and lag about five days. "
    "The location is sent to Open-Meteo."
)
_FILLING = (
    "A gap of the site's own sensor takes the fetched value, brought to the sensor's level on the nearest days that "
    "both have. It counts as estimated."
)
_STATES = {"off": "Off.", "fetching": "Fetching the weather…", "up_to_date": "On, and up to date.", "failing": "On."}
_SWITCHES = {
    "on": {"fetch": True},
    "off": {"fetch": False},
    "fill": {"fill_gaps": True},
    "leave": {"fill_gaps": False},
}


def layout(site: Site, section: str) -> list[Component]:
    status = weather.weather_status(context(), caller(), site.id)
    place = [
        controls.text(f"weather-{name}", name.capitalize(), str(getattr(site.location, name, "")), placeholder=hint)
        for name, hint in (("latitude", "47.39; south is negative"), ("longitude", "8.05; west is negative"))
    ]
    card = controls.card(
        "Weather by location",
        _INTRO,
        controls.grid(place),
        html.Div(_view(site, status), id="weather", className="weather"),
        html.Div(id="weather-message"),
    )
    return [card, dcc.Store(id="weather-shown", data=dict(status))]


def _view(site: Site, status: WeatherStatus) -> list[parts.Content]:
    if status["fetch"]:
        off = "Stop fetching? The weather fetched so far stays, until you delete its series."
        buttons = [
            controls.button("weather", "on", "Save and fetch again"),
            controls.button("weather", "off", "Switch off", asks=off),
        ]
    else:
        buttons = [controls.button("weather", "on", "Switch on", primary=True)]
    problem = status["error"] and words.sentence(status["error"])
    if problem and status["retry_at"]:
        problem += f" It is tried again after {words.moment(status['retry_at'], site.timezone)}."
    if not (status["available"] or problem):
        problem = "This installation has no weather service yet. Ask its operator to set PILOTWATCH_WEATHER_URL."
    shown: list[parts.Content] = [
        html.P(html.Strong(_STATES[status["state"]]), role="status"),
        *parts.notices(problem, kind="warning"),
        parts.buttons(*buttons),
    ]
    if status["series"]:
        shown.append(controls.rows([_row(site, one) for one in status["series"]], ""))
    if any(one["sensors"] for one in status["series"]):
        action, label = ("leave", "Stop filling gaps") if status["fill_gaps"] else ("fill", "Fill the sensors’ gaps")
        shown += [parts.dim(_FILLING), parts.buttons(controls.button("weather", action, label))]
    elif status["fetch"] and site.baseline and site.baseline.dates and site.baseline.method != "weather_adjusted":
        link = parts.setup_link(site, "periods", "make that the method")
        shown.append(parts.dim(["Savings can now be adjusted for the weather: choose it on their tab, or ", link, "."]))
    return shown


def _row(site: Site, one: FetchedSeries) -> Component:
    held = "Nothing yet"
    if one["first"] and one["last"]:
        held = f"{words.day(one['first'], site.timezone)} to {words.day(one['last'], site.timezone)}"
    use = "the site’s figures use it"
    if one["sensors"]:
        filled = ", with its gaps filled" * bool(one["fills"])
        use = f"the figures use the site’s own {', '.join(map(site.series_name, one['sensors']))}{filled}"
    return controls.row(one["measures"].capitalize(), f"{held} · {use}")


def _location(latitude: str | None, longitude: str | None) -> Location:
    if not (latitude and longitude):
        raise InvalidInput("fill in the latitude and the longitude")
    typed = {"latitude": latitude, "longitude": longitude}
    degrees = {name: controls.number(name.capitalize(), str(text).replace(",", ".")) for name, text in typed.items()}
    return validated(Location, degrees, lambda detail: detail["msg"])


@acts("weather", "weather", state=["weather-latitude", "weather-longitude"], site="edit")
def act(site: Site, action: str, _on: str, latitude: str | None, longitude: str | None) -> tuple[object, None]:
    location, wanted = _location(latitude, longitude) if action == "on" else None, _SWITCHES.get(action, {})
    status = weather.switch(context(), caller(), site.id, location=location, **wanted)
    return _view(site_file(site.id, "edit"), status), None


@callback(
    Output("weather", "children", allow_duplicate=True),
    "weather-shown.data",
    on=["tick.n_intervals"],
    state=["weather-shown.data"],
    site="edit",
    prevent_initial_call=True,
)
def follow(site: Site, _: int, shown: WeatherStatus) -> tuple[object, object]:
    status = weather.weather_status(context(), caller(), site.id)
    return (no_update, no_update) if status == shown else (_view(site, status), status)
