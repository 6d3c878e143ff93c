"""Pieces that several pages share."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any
from urllib.parse import urlencode

from dash import dcc, html
from dash.development.base_component import Component

from pilotwatch.errors import PilotwatchError
from pilotwatch.site import weather
from pilotwatch.site.model import Site
from pilotwatch_dashboard.visitor import caller
from pilotwatch_dashboard.widgets import words

Content = Any  # what Dash takes as children: text, a component, a list of them, or None


def address(path: str, **query: object) -> str:
    given = urlencode({name: value for name, value in query.items() if value is not None})
    return f"{path}?{given}" if given else path


def csv_address(site: str, route: str, **query: object) -> str:
    return address(f"/api/v1/sites/{site}/{route}", **query, format="csv")


def table_address(route: str, query: Iterable[tuple[str, object]], form: str = "csv") -> str:
    """Of any API route, with names that may repeat. `form` is csv, comma or xlsx."""
    output = [("format", "xlsx" if form == "xlsx" else "csv"), ("decimal", form == "comma" and form)]
    return f"/api/v1/{route}?{urlencode([(name, value) for name, value in (*query, *output) if value])}"


def download(identifier: str, label: str = "Download CSV", href: str | None = None) -> Component:
    return html.A(label, id=identifier, href=href, className="button")


def csv_file(name: str, table: Iterable[bytes]) -> dict[str, str]:
    """For a dcc.Download, where the table has no address."""
    return {"content": b"".join(table).decode(), "filename": f"{name}.csv", "type": "text/csv"}


def link(label: str, href: str, primary: bool = False) -> Component:
    return dcc.Link(label, href=href, className="button primary" if primary else "button")


def setup_link(site: Site, section: str, label: str, style: str | None = None) -> Component | None:
    """Only for those who may follow it."""
    href = f"/sites/{site.id}/setup/{section}"
    return dcc.Link(label, href=href, className=style) if caller().may("edit", site) else None


def next_step(site: Site, section: str = "import", label: str = "Import a file") -> Component:
    return html.P(setup_link(site, section, label, "button primary"))


def badges(site: Site) -> list[Component]:
    shown = {"Simulated data": site.simulated, "Public": site.public}
    return [html.Span(text, className=f"badge {text.split()[0].lower()}") for text, applies in shown.items() if applies]


def credit(site: Site) -> list[Component]:
    """Open-Meteo's licence asks for these links wherever its data is shown."""
    source, licence = html.A(weather.CREDIT, href=weather.SOURCE_LINK), html.A("CC BY 4.0", href=weather.LICENCE_LINK)
    said = html.P([source, " (", licence, "), not measured on site"], className="dim credit")
    return [said] if weather.fetched_keys(site.series) else []


def dim(content: Content, **props: Any) -> Component:
    return html.P(content, className="dim", **props)


def notice(text: str, kind: str = "info") -> Component:
    return html.P(text, className=f"notice {kind}", role="status" if kind == "info" else "alert")


def notices(*texts: str | None, kind: str = "info") -> list[Component]:
    return [notice(text, kind) for text in texts if text]


def problem(error: PilotwatchError | str) -> Component:
    """A line that begins with a key, as in `series.a: why`, stays as it is."""
    lines = [line if ":" in line.partition(" ")[0] else words.sentence(line) for line in str(error).splitlines()]
    return html.Div([html.P(line) for line in lines], className="notice warning", role="alert")


def empty(title: str, *advice: str | Component) -> Component:
    return html.Div([html.H2(title), *(html.P(a) if isinstance(a, str) else a for a in advice)], className="card empty")


def buttons(*items: Content) -> Component:
    return html.Div(list(items), className="buttons")


def bar(*items: Content, kind: str = "", **props: Any) -> Component:
    """A row of controls. The last stands at the right, unless the kind is "left"."""
    return html.Div(list(items), className=f"controls {kind}", **props)


def nav(links: Sequence[Component], style: str, name: str) -> Component:
    named: dict[str, Any] = {"aria-label": name}
    return html.Nav(list(links), className=style, **named)


def heading(title: Content, *beside: Content) -> Component:
    return html.Div([html.H2(title), *beside], className="heading")


def card(title: Content, *content: Content, beside: Sequence[Content] = (), kind: str = "", **props: Any) -> Component:
    return html.Section([heading(title, *beside), *content], className=f"card {kind}", **props)


def terms(facts: Mapping[str, Content]) -> Component:
    """Those that have something to say."""
    return html.Dl([part for term, fact in facts.items() if fact for part in (html.Dt(term), html.Dd(fact))])


def tile(name: str, value: str, remark: str | None = None) -> Component:
    return html.Div(
        [html.Span(name), html.Strong(value), remark and html.Span(remark, className="dim")], className="headline"
    )


def tiles(items: Iterable[Component]) -> Component:
    return html.Div(list(items), className="headlines compact")


def line(head: Sequence[str], name: Content, *cells: Content, **props: Any) -> Component:
    """Each cell carries its column's name, which a stacked table shows."""
    named: list[dict[str, Any]] = [{"data-name": column} for column in head[1:]]
    shown = [
        html.Td(cell, className="blank" if cell in ("", words.NONE) else None, **column)
        for column, cell in zip(named, cells, strict=True)
    ]
    return html.Tr([html.Th(name, scope="row"), *shown], **props)


def table_of(head: Sequence[str], bodies: Sequence[Component], label: str, stacks: bool = True) -> Component:
    """One that `stacks` sets each row's cells below its name on a phone."""
    header = html.Thead(html.Tr([html.Th(text, scope="col") for text in head]))
    content = [html.Caption(label, className="unseen"), header, *bodies]
    return html.Div(html.Table(content, className="stacks" if stacks else None), className="card scroll", tabIndex=0)


def table(head: Sequence[str], rows: Iterable[Sequence[Content]], label: str, stacks: bool = True) -> Component:
    return table_of(head, [html.Tbody([line(head, *row) for row in rows])], label, stacks)


def no_readings(name: str) -> Component:
    """Of a period, by its name."""
    return empty(
        f"No readings in {name}",
        html.P(html.A("Show all readings", href="?period=all&from=&to=&by=", className="button")),
    )
