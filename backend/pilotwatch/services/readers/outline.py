"""What the report says, live or from a snapshot. It reads the report's document, never the site or the catalogue."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import groupby
from typing import Any

from pilotwatch.baselines.model import ModelRow
from pilotwatch.baselines.non_routine import NonRoutine
from pilotwatch.formats.outline import (
    Block,
    Chart,
    Group,
    Heading,
    Notes,
    Outline,
    Paragraphs,
    Run,
    Style,
    Table,
    Terms,
    Text,
)
from pilotwatch.kpis.definition import OWN
from pilotwatch.kpis.rows import (
    LOW_COVERAGE,
    AnyRow,
    ReportedComparison,
    SomeRow,
    has_target,
    is_doubtful,
    part_of,
)
from pilotwatch.services.readers.report import MeterQuality, Report
from pilotwatch.services.readers.snapshots import Snapshot
from pilotwatch.site import logbook, weather
from pilotwatch.site.fields import parse_moment
from pilotwatch.wording import non_routine, notes, sensitivity, words
from pilotwatch.wording.figures import Figures, target
from pilotwatch.wording.logbook import when


def outline(
    report: Report, snapshot: Snapshot | None, server: str, *, is_full: bool, charts: Sequence[Chart] = ()
) -> Outline:
    """With the key KPIs, unless it `is_full`. `server` is the address that a snapshot is cited by."""
    site, written = report["site_file"], _Written(report, is_full)
    blocks = [*_opening(report, snapshot, server), *written.headlines(), *[Heading("Charts")] * bool(charts), *charts]
    blocks += [*written.figures(), *_logbook(report), *written.method(), *written.quality(), *written.definitions()]
    subject = snapshot["name"] if snapshot else "Report"
    return Outline(site.get("name") or site["id"], subject, bool(site.get("simulated")), blocks)


def file_name(report: Report, snapshot: Snapshot | None) -> str:
    return f"{report['site']}-{snapshot['key'] if snapshot else 'report'}.docx"


def kpi_name(report: Report, row: AnyRow) -> str:
    part = part_of(row)
    return report["definitions"][row["kpi"]]["name"] + (f" · {_named(report, 'assets', part)}" if part else "")


def _named(report: Report, section: str, key: str) -> str:
    return str(report["site_file"].get(section, {}).get(key, {}).get("name") or key)


def _run(text: str | None, style: Style = "plain") -> list[Run]:
    return [Run(text, style)] if text else []


def _said(*texts: str | None, style: Any = "plain") -> list[Paragraphs]:
    return [Paragraphs([[Run(text)]], style) for text in texts if text]


def _opening(report: Report, snapshot: Snapshot | None, server: str) -> Iterator[Block]:
    site = report["site_file"]
    made = (
        f"Made on {words.day(report['made_at'])} by Pilotwatch {report['release']}, from version "
        f"{report['site_version']} of the site file. Times are in {site['timezone']}."
    )
    yield from (*_said(words.period(report), style="period"), *_said(site.get("description")))
    yield from _said(made, style="dim")
    if "credit" in report:
        yield Paragraphs([[Run(f"{report['credit']['text']} {weather.LINKS}")]], "dim", id="credit")
    if snapshot:
        cited = f"Snapshot “{snapshot['name']}”: these figures are frozen. Cite them as {server}{snapshot['link']}"
        yield from _said(cited, style="notice")
    else:
        yield from _said(
            "These figures follow late and corrected readings. To cite them, freeze a snapshot.", style="dim"
        )
    late = "Some readings or changes were not yet in these figures." if report["pending"] else None
    yield from _said(late, *report["warnings"], style="warning")


def logged(report: Report) -> list[logbook.LogEntry]:
    zone, entries = report["site_file"]["timezone"], report["site_file"].get("logbook", ())
    start, end = parse_moment(report["from"], zone), parse_moment(report["to"], zone)
    return logbook.between(map(logbook.LogEntry.model_validate, entries), zone, start, end)


def _logbook(report: Report) -> Iterator[Block]:
    zone = report["site_file"]["timezone"]
    if texts := [[Run(f"{when(entry, zone)}:", "strong"), Run(f" {entry.text}")] for entry in logged(report)]:
        yield Heading("Logbook")
        yield Paragraphs(texts, id="logbook")


def _coverage(covered: float | None, estimated: float | None) -> Text:
    if covered is None:
        return _run("not in service")
    share = f"{words.coverage(estimated)} estimated" if (estimated or 0) >= 1 else None
    return [Run(words.coverage(covered), "low" if covered < LOW_COVERAGE else "plain"), *_run(share, "detail")]


def _value(row: AnyRow, style: Style = "plain") -> Text:
    """An interval is that of the change, or of the value where there is no change."""
    said = Figures(row)
    return [Run(said.value, style), *_run(None if said.change else said.margin, "detail")]


def _baseline(row: ReportedComparison) -> Text:
    return _run(Figures(row).baseline or words.NONE)


def _verdict(row: ReportedComparison) -> Text:
    return _run(row["verdict"], row["verdict"] or "plain")


def _change(row: ReportedComparison) -> Text:
    said = Figures(row)
    return [Run(said.change or words.NONE), *_run(said.percent, "detail"), *_run(said.change and said.margin, "detail")]


@dataclass(frozen=True)
class _Written:
    report: Report
    is_full: bool

    @cached_property
    def _compared(self) -> list[ReportedComparison]:
        return self._chosen(self.report["comparison"])

    @cached_property
    def _measured(self) -> Sequence[AnyRow]:
        """None, if they would repeat the comparison's future."""
        report = self.report
        is_same = any((row["from"], row["to"]) == (report["from"], report["to"]) for row in report["comparison"][:1])
        return [] if is_same else self._chosen(report["kpis"])

    @cached_property
    def _notes(self) -> list[str]:
        return list(dict.fromkeys(row["note"] for row in (*self._compared, *self._measured) if row["note"]))

    def _chosen(self, rows: Iterable[SomeRow]) -> list[SomeRow]:
        wanted = self.report.get("key_kpis")
        return [row for row in rows if self.is_full or not wanted or row["kpi"] in wanted]

    def _series(self, key: str) -> str:
        return _named(self.report, "series", key)

    def _name(self, row: AnyRow) -> list[Run]:
        note = row["note"]
        mark = str(self._notes.index(note) + 1) if note and note in self._notes else None
        doubt = words.DOUBTFUL if is_doubtful(row) else None
        return [Run(kpi_name(self.report, row)), *_run(mark, "mark"), *_run(doubt, "doubtful")]

    def _groups(self, rows: Sequence[SomeRow], *cells: Callable[[SomeRow], Text]) -> list[Group]:
        def line(row: SomeRow) -> list[Text]:
            return [self._name(row), *(cell(row) for cell in cells), _coverage(row["coverage"], row["estimated"])]

        groups = groupby(rows, key=lambda row: self.report["definitions"][row["kpi"]]["group"])
        return [Group(name, [line(row) for row in its]) for name, its in groups]

    def headlines(self) -> Iterator[Block]:
        def line(row: Any) -> list[Text]:
            name = self._name(row) + _run(target(row) if has_target(row) else None, "detail")
            name += [Run(f"⚠ {doubt}", "caution") for doubt in notes.at_first_sight(row)]
            value = _value(row, "strong")
            cells = [_baseline(row), value, _verdict(row)] if self._compared else [value]
            return [name, *cells, _coverage(row["coverage"], row["estimated"])]

        report = self.report
        title = "Targets and main KPIs" if report["site_file"].get("targets") else "Main KPIs"
        head = ["KPI", *(["Baseline", "Future", "Result"] if self._compared else ["Value"]), "Coverage"]
        caption = f"{title}, {words.period(self._compared[0] if self._compared else report)}."
        yield Heading(title)
        yield Table("headlines", caption, head, [Group(None, [line(row) for row in report["headlines"]])])

    def figures(self) -> Iterator[Block]:
        if self._compared:
            head = ["KPI", "Baseline", "Future", "Change", "Result", "Coverage"]
            groups = self._groups(self._compared, _baseline, _value, _change, _verdict)
            yield Heading("Baseline and future")
            yield Table("comparison", f"KPIs against their baseline, {words.period(self._compared[0])}.", head, groups)
        if cases := self.report.get("sensitivity"):
            doubt = " These figures are as doubtful as the net present value itself."
            lines = Group(None, [[_run(cell) for cell in line] for line in sensitivity.lines(cases)])
            yield Heading(sensitivity.TITLE)
            yield from _said(sensitivity.finding(cases) + doubt * (cases[0]["status"] == "doubtful"))
            yield Table("sensitivity", "The investment under other assumptions.", sensitivity.HEAD, [lines])
        if self._measured:
            caption, head = f"KPIs as measured, {words.period(self.report)}.", ["KPI", "Value", "Coverage"]
            yield Heading("Measured KPIs")
            yield Table("kpis", caption, head, self._groups(self._measured, _value))
        if self._notes:
            yield Heading("Notes")
            yield Notes([note.replace("`", "") for note in self._notes])

    def method(self) -> Iterator[Block]:
        site, baseline = self.report["site_file"], self.report["baseline"]
        yield Heading("Method")
        yield from _said(words.STEPS.format(step=self.report["step"]))
        if baseline:
            period = f" The baseline period is {words.period(baseline)}." if baseline["from"] else ""
            yield from _said(words.METHODS[baseline["method"]] + period)
            yield from self._models(baseline["models"])
        terms = [(f"{name}, per kWh", words.stated(factors)) for name, factors in site.get("carriers", {}).items()]
        terms += [("Economics", words.stated(site["economics"]))] if site.get("economics") else []
        terms += [("Floor area", f"{words.stated(site['floor_area'])} m²")] if site.get("floor_area") else []
        if terms:
            yield Terms(terms)
        if events := baseline and baseline.get("non_routine"):
            yield Heading("Non-routine events")
            yield Paragraphs([self._event(event) for event in events], id="non-routine")

    def _models(self, models: Sequence[ModelRow]) -> Iterator[Block]:
        def line(model: ModelRow) -> list[Text]:
            drivers = [Run(f"Driven by {self._series(key)}", "detail") for key in model.get("drivers", ())]
            name = [Run(self._series(model["series"])), *drivers, *_run(" ".join(model["warnings"]), "detail")]
            cells = [str(model["observations"]), words.number(model["r2"]), words.quantity(model["cv_rmse"], "%")]
            cells += [f"±\u00a0{words.quantity(model['drift'], '%')}"] if drift else []
            return [name, *map(_run, cells)]

        if models:
            drift = models[0].get("drift_source")
            head = ["Model of", "Observations", "R²", "CV(RMSE)", *["Drift a year"] * bool(drift)]
            yield from _said(drift and words.DRIFT[drift])
            yield Table("models", "How well the models fit the baseline.", head, [Group(None, [*map(line, models)])])

    def _event(self, event: NonRoutine) -> Text:
        title = non_routine.title(event) + ", found and not applied" * (event["status"] == "found")
        meter = self._series(event["series"]) if event["series"] else "all meters"
        reason = f" Reason: {event['reason']}" if event["reason"] else ""
        said = f" {meter}, {non_routine.dates(event)}. {non_routine.size(event)}{reason}"
        return [Run(f"{title}:", "strong"), Run(said)]

    def quality(self) -> Iterator[Block]:
        def line(row: MeterQuality) -> list[Text]:
            meter, role = self._series(row["series"]), words.role_name(row["role"] or "")
            name = [Run(meter), *_run(f" {role}" if role not in ("", meter) else None, "dim")]
            counts = (_run(str(count)) for count in (row["gap_count"], row["flag_count"]))
            return [name, _coverage(row["coverage"], row["estimated"]), *counts]

        head, lines = ["Series", "Coverage", "Gaps", "Flags"], [line(row) for row in self.report["quality"]]
        yield Heading("Data quality")
        yield Table("quality", f"The readings of each series, {words.period(self.report)}.", head, [Group(None, lines)])

    def definitions(self) -> Iterator[Block]:
        texts = []
        for kpi in dict.fromkeys(row["kpi"] for row in (*self._compared, *self._measured)):
            one = self.report["definitions"][kpi]
            if one["group"] != "Totals":
                departure = f" Unlike the source: {one['departure']}" if one["departure"] else ""
                formula = f" Formula: {one['formula']}" * (one["group"] == OWN)
                meaning = f" {one['description']}{departure}{formula} ".replace("`", "")
                texts.append([Run(f"{one['name']}.", "strong"), Run(meaning), *_run(", ".join(one["sources"]), "dim")])
        if texts:
            yield Heading("Definitions and sources")
            yield Paragraphs(texts, "small")
