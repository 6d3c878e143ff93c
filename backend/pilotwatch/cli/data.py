"""Commands for site files, imports, exports and backups."""

import json
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from pilotwatch.cli.connection import DataFolder, connected
from pilotwatch.errors import InvalidInput
from pilotwatch.formats.package.licences import LicenceId

if TYPE_CHECKING:
    from pilotwatch.services.gateways.receipts import Receipt

app = typer.Typer()
site_app = typer.Typer(help="Create, change and show sites.", no_args_is_help=True)

ExistingFile = Annotated[Path, typer.Argument(exists=True, dir_okay=False)]


@site_app.command("apply")
def apply_site(file: ExistingFile, data: DataFolder = None) -> None:
    """Create or change a site from its YAML or JSON file."""
    from pilotwatch.services import sites
    from pilotwatch.site.loading import parse_site, read_yaml

    document = read_yaml(file.read_bytes())
    site = parse_site(document)
    with connected(data) as (context, operator):
        saved = sites.save_site(context, operator, site.id, document)
    print(f"{site.id} is at version {saved.version}")


@site_app.command("show")
def show_site(site: str, data: DataFolder = None) -> None:
    """Print a site's file."""
    from pilotwatch.services import sites
    from pilotwatch.site.loading import to_yaml

    with connected(data) as (context, operator):
        document = sites.get_site(context, operator, site).file.document()
    print(to_yaml(document), end="")


@site_app.command("list")
def list_sites(
    data: DataFolder = None, archived: Annotated[bool, typer.Option("--archived", help="Those in the archive.")] = False
) -> None:
    """Print each site's id and name."""
    from pilotwatch.services import sites

    with connected(data) as (context, operator):
        for site in sites.list_sites(context, operator, archived=archived):
            print(f"{site.file.id}\t{site.file.title}")


@site_app.command("pack")
def pack_site(
    site: str,
    file: Annotated[Path, typer.Argument(dir_okay=False)],
    data: DataFolder = None,
    licence: LicenceId = "none",
    readings: Annotated[bool, typer.Option(help="Without them, the package can't be imported.")] = True,
    location: bool = True,
) -> None:
    """Write a site to a new zip file, as a Frictionless Data Package."""
    from pilotwatch.services.readers import package

    if file.exists():
        raise InvalidInput(f"there is a file {file} already; give another name")
    with connected(data) as (context, operator), file.open("xb") as target:
        try:
            package.pack(context, operator, site, target, licence=licence, readings=readings, location=location)
        except BaseException:
            file.unlink()
            raise
    print(f"Wrote {file}")


@site_app.command("unpack")
def unpack_site(
    file: ExistingFile,
    data: DataFolder = None,
    site: Annotated[str | None, typer.Option(help="The new site's id. Default: the one in the package.")] = None,
) -> None:
    """Create a site from a data package. The worker then computes its results."""
    from pilotwatch.services.leaders import packages

    with connected(data) as (context, operator), file.open("rb") as source:
        made = packages.unpack(context, operator, source, site=site)
    print(f"Created {made['site']}, with {made['readings']:,} readings", *made["warnings"], sep="\n")


@app.command("import")
def import_files(
    site: str,
    files: Annotated[list[Path], typer.Argument(exists=True, dir_okay=False)],
    data: DataFolder = None,
    series: Annotated[str | None, typer.Option(help="The series of the first column of measured values.")] = None,
    columns: Annotated[list[str] | None, typer.Option("--map", metavar="KEY=COLUMN", help="Repeatable.")] = None,
    timezone: Annotated[str | None, typer.Option(help="Of times without an offset. Default: the site's.")] = None,
    date_order: Literal["dmy", "mdy", "ymd"] | None = None,
    decimal: Literal["point", "comma"] | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
    first_hour: Annotated[int | None, typer.Option(min=0, max=1)] = None,
    year: Annotated[int | None, typer.Option(help="The year in which to place a typical-year EPW file.")] = None,
    dry_run: Annotated[bool, typer.Option("--dry-run", help="Store nothing, and show what was understood.")] = False,
) -> None:
    """Store the readings of CSV, TSV, xlsx, EPW or JSON files. Exits with 1 if a file gave nothing."""
    from rich.console import Console
    from rich.markup import escape
    from rich.progress import Progress

    from pilotwatch.formats.batch import ReadOptions
    from pilotwatch.services.gateways.files import column_map, ingest_file

    options = ReadOptions(
        series, column_map(columns or []), timezone, date_order, decimal, encoding, sheet, first_hour, year
    )
    failed = False
    with connected(data) as (context, operator):
        for path in files:
            try:
                with (
                    Progress(console=Console(stderr=True)) as bar,
                    bar.open(path, "rb", description=escape(path.name)) as file,
                ):
                    receipt = ingest_file(
                        context,
                        operator,
                        site,
                        file,
                        options,
                        dry_run=dry_run,
                        filename=typer.format_filename(path.name),
                    )
                _report(path, receipt)
                refusal = receipt.refusal
            except InvalidInput as error:
                refusal = str(error)
            if refusal:
                print(f"Error: {path}: {refusal}", file=sys.stderr)
                failed = True
    if failed:
        raise typer.Exit(1)


def _report(path: Path, receipt: "Receipt") -> None:
    counts = f"{receipt.stored:,} stored, {receipt.updated:,} updated, {receipt.unchanged:,} unchanged"
    print(f"{path}: {counts}, {receipt.rejected:,} rejected{' (dry run)' if receipt.dry_run else ''}")
    for name, seen in receipt.series.items():
        print(f"  {name}: {seen['readings']:,} readings, {seen['first']} to {seen['last']}")
    if receipt.import_id:
        print(f"  recorded as import {receipt.import_id}")
    if receipt.ignored_columns:
        print(f"  ignored columns: {', '.join(map(repr, receipt.ignored_columns))}")
    for warning in receipt.warnings:
        print(f"  warning: {warning}")
    for error in receipt.errors:
        print(f"  row {error.row}{f', {error.series}' if error.series else ''}: {error.message}")
    if receipt.dry_run:
        print(json.dumps(receipt.understood, indent=2, ensure_ascii=False))


@app.command("export")
def export_site(
    site: str,
    data: DataFolder = None,
    what: Literal["kpis", "comparison", "readings"] = "kpis",
    by: Literal["total", "year", "month", "week", "day"] = "total",
    start: Annotated[str | None, typer.Option("--from", help="A local date or an ISO time.")] = None,
    end: Annotated[str | None, typer.Option("--to", help="Not included.")] = None,
    kpi: Annotated[str, typer.Option(help="KPI ids, separated by commas.")] = "",
    series: Annotated[str, typer.Option(help="For readings: series, separated by commas.")] = "",
    file_format: Annotated[Literal["csv", "xlsx"], typer.Option("--format")] = "csv",
    decimal: Annotated[Literal["point", "comma"], typer.Option(help="comma also separates with ;")] = "point",
    output: Annotated[
        typer.FileBinaryWrite | None, typer.Option("--output", "-o", help="Default: standard output.")
    ] = None,
) -> None:
    """Write a site's KPIs, comparison or readings as a table. Results are brought up to date first."""
    from pilotwatch.formats import export, readings_export
    from pilotwatch.kpis.rows import ComparisonRow, KpiRow
    from pilotwatch.rows import columns
    from pilotwatch.services.readers import comparison, kpis, readings
    from pilotwatch.services.worker import refresh

    if what == "comparison" and (start or end):
        raise InvalidInput("a comparison covers the site's future period, so it takes no --from or --to")
    ids = [name for name in kpi.split(",") if name]
    target = output or sys.stdout.buffer
    with connected(data) as (context, operator):
        if what == "readings":
            found = readings.all_readings(context, operator, site, series=[series], start=start, end=end)
            credit = readings.credit(context, operator, site, [series])
            target.writelines(readings_export.to_table(found, file_format, decimal, credit))
            return
        refresh.catch_up(context, operator, site)
        if what == "comparison":
            compared = comparison.comparison(context, operator, site, by=by, ids=ids)
            names, rows = export.with_origin(compared, columns(ComparisonRow), compared["results"])
        else:
            answer = kpis.kpis(context, operator, site, start=start, end=end, by=by, ids=ids)
            names, rows = export.with_origin(answer, columns(KpiRow), answer["results"])
        chunks = export.to_xlsx(names, rows) if file_format == "xlsx" else export.to_csv(names, rows, decimal)
        target.writelines(chunks)


@app.command()
def backup(file: Path, data: DataFolder = None) -> None:
    """Write sites, readings, users and tokens to one file. The server may keep running."""
    from pilotwatch.services.operators import operations

    with connected(data) as (context, _):
        print(f"Wrote {file} ({operations.back_up(context, file)})")


@app.command()
def restore(file: ExistingFile, data: DataFolder = None) -> None:
    """Load a backup into an installation that has no sites or users. The worker then rebuilds the results."""
    from pilotwatch.services.operators import operations

    with connected(data) as (context, _):
        print(f"Restored {file} ({operations.restore(context, file)})")
