"""A year as CSV, in and out."""

import statistics
from collections.abc import Iterator

from benchmarks import workload
from benchmarks.installation import export_csv, import_csv, installed
from benchmarks.options import Options
from benchmarks.peers import bare_copy, bemserver
from benchmarks.processes import shares
from benchmarks.table import Figure
from benchmarks.versions import CURRENT, Version

_ROUNDS = 3
_BEMSERVER_DAYS = 90


def measure(version: Version, options: Options) -> Iterator[Figure]:
    year = workload.table(options.days)
    with installed(version) as pilotwatch:
        url, csv, processes = pilotwatch.database_url, pilotwatch.csv_file(year), pilotwatch.processes
        warming, *sites = pilotwatch.sites(workload.site_file(f"year{number}") for number in range(1 + _ROUNDS))

        def against(what: str, ours: list[float], bare: list[float], cpu: str, target: float) -> Figure:
            rate, peer = (year.size / statistics.median(seconds) for seconds in (ours, bare))
            detail = f"{rate:,.0f} against {peer:,.0f} readings/s; µs of CPU a reading: {cpu}"
            return Figure(what, rate / peer, at_least=target, detail=detail)

        with pilotwatch.jobs_by_hand() as job:
            import_csv(warming, pilotwatch.csv_file(workload.table(days=2)))
            job(warming)
            copies, imports = [], []
            for site in sites:
                pilotwatch.execute("TRUNCATE readings", "CHECKPOINT")
                copies.append(bare_copy.copy_in(url, site.id, year))
                pilotwatch.execute("TRUNCATE readings", "CHECKPOINT")
                before = processes.cpu_seconds()
                imports.append(import_csv(site, csv))
                cpu = shares(processes.cpu_seconds() - before, year.size / 1e6)
                pilotwatch.check_count(year.size)
            yield against("CSV import over HTTP, against a bare COPY", imports, copies, cpu, 0.6)

            pilotwatch.execute("VACUUM ANALYZE readings")
            outs, exports = [], []
            while len(exports) < _ROUNDS and sum(exports) < 10:
                outs.append(bare_copy.copy_out(url))
                before = processes.cpu_seconds()
                rows, seconds = export_csv(site)
                cpu = shares(processes.cpu_seconds() - before, year.size / 1e6)
                assert rows == year.size, f"the export has {rows} of {year.size} readings"
                exports.append(seconds)
            yield against("Export of readings, against a bare COPY TO", exports, outs, cpu, 0.5)

            rebuilt, copy = job(site), statistics.median(copies)
            yield Figure(
                "Rebuilding a site-year: times its bare COPY", rebuilt / copy, at_most=2, detail=f"{rebuilt:.2f} s"
            )
            if options.bemserver_python and version is CURRENT:
                part = workload.table(options.scaled(_BEMSERVER_DAYS))
                peer = part.size / bemserver.import_csv(options.bemserver_python, url, pilotwatch.csv_file(part))
                ratio, detail = year.size / statistics.median(imports) / peer, f"BEMServer: {peer:,.0f} readings/s"
                yield Figure("CSV import, against BEMServer", ratio, at_least=10, detail=detail)
