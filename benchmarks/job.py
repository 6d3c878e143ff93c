"""Run with either version on the path: does the worker's job for one site, and prints the seconds that it took.

Each line of the input asks for one job, so that later ones find the process as warm as a worker's.
"""

import gc
import sys
import time

from pilotwatch.services import sites
from pilotwatch.services.access import OPERATOR
from pilotwatch.services.context import Context

try:
    from pilotwatch.services.worker import refresh
except ImportError:
    from pilotwatch.services import refresh  # release 0.1.0

context = Context.open()
gc.freeze()
for line in sys.stdin:
    site, start = sites.get_site(context, OPERATOR, line.strip()), time.perf_counter()
    refresh.refresh_site(context, site.id)
    print(time.perf_counter() - start, flush=True)
