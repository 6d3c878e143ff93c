"""How long the commands take to answer."""

import statistics
from collections.abc import Iterator

from benchmarks import workload
from benchmarks.installation import import_csv, installed
from benchmarks.options import Options
from benchmarks.table import Figure
from benchmarks.versions import Version


def measure(version: Version, options: Options) -> Iterator[Figure]:
    with installed(version) as pilotwatch:
        product, (site,) = pilotwatch.product, pilotwatch.sites([workload.site_file("month")])
        import_csv(site, pilotwatch.csv_file(workload.table(days=30)))
        pilotwatch.settle([site])
        product.stop()
        helped = workload.seconds(lambda: product.run("--help", check=True), options.scaled(9))
        yield Figure("`pilotwatch --help`", helped, "s", at_most=0.3)

        starts = []
        for _ in range(options.scaled(3)):
            starts.append(workload.seconds(product.start))
            pilotwatch.settle([site])
            product.stop()
        yield Figure("`serve` answering on an existing folder", statistics.median(starts), "s", at_most=5)
