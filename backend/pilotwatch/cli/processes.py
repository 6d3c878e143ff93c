"""Commands that run the product: all of it, or one process of a larger installation."""

import gc
import logging
import os
import signal
import sys
import warnings
from contextlib import closing
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from pilotwatch.cli.connection import DataFolder, connected
from pilotwatch.cli.loading import lasting
from pilotwatch.errors import PilotwatchError

if TYPE_CHECKING:
    from starlette.types import ASGIApp

app = typer.Typer()

# A post that is sent just as the server closes an idle connection is lost. So this is no interval that anyone posts at,
# and it is longer than proxies keep a connection.
_KEEP_ALIVE_SECONDS = 677

Host = Annotated[str, typer.Option(help="The address to listen on; 0.0.0.0 opens it to the network.")]
Port = Annotated[int, typer.Option(min=0, max=65535)]


@app.command()
def serve(data: DataFolder = None, host: Host = "127.0.0.1", port: Port = 8000) -> None:
    """Run everything: database, broker, API, dashboard, worker and beat."""
    with lasting():
        from pilotwatch.cli import runtime

    def announce(address: str, _: str) -> None:
        print(f"Pilotwatch is running at {address}", flush=True)

    runtime.serve(data or runtime.default_data_folder(), host, port, announce)


@app.command()
def demo(data: DataFolder = None, host: Host = "127.0.0.1", port: Port = 8000) -> None:
    """Run everything, with four simulated sites that send live readings."""
    with lasting():
        from pilotwatch.cli import runtime
        from pilotwatch.demo import installation
        from pilotwatch.services.context import Context

    def announce(address: str, database_url: str) -> None:
        with closing(Context.open(database_url)) as context:
            installation.install_sites(context)
            token = installation.new_token(context, installation.OPEN_SITE, "try it")
        print(f"To post readings to the simulated site {installation.OPEN_SITE}:\n  export TOKEN={token}")
        print(f"Pilotwatch is running at {address}", flush=True)

    folder = data or Path(f"{runtime.default_data_folder()}-demo")
    runtime.serve(folder, host, port, announce, {"gateway": [sys.executable, "-P", "-m", "pilotwatch.demo.gateway"]})


@app.command()
def migrate(data: DataFolder = None) -> None:
    """Create or upgrade the tables. Where TimescaleDB is available, update it and make `readings` a hypertable."""
    from pilotwatch.services.worker import refresh

    with connected(data) as (context, _):
        context.migrate()
        refresh.sweep(context)


@app.command()
def web(host: Host = "127.0.0.1", port: Port = 8000) -> None:
    """Run only the API and the dashboard."""
    with lasting():
        import uvicorn

        from pilotwatch.api.app import create_app
        from pilotwatch.api.later import LoadedLater
        from pilotwatch.services.context import Context
        from pilotwatch.services.people import accounts
        from pilotwatch.services.worker import refresh

    def dashboard() -> "ASGIApp":
        with lasting():
            from pilotwatch.site import units
            from pilotwatch_dashboard.app import create_dashboard

            units.registry()  # every site's file needs it
            return create_dashboard(context)

    logging.basicConfig(level=logging.WARNING)
    sys.setswitchinterval(0.001)  # a gateway's post waits this long at each query while an export keeps Python busy
    gc.set_threshold(20_000)  # posts that wait for their commit would be walked again and again
    context = Context.open()
    refresh.sweep(context)  # results that another release made show as pending from the first answer on
    shown = "localhost" if host in ("0.0.0.0", "::") else f"[{host}]" if ":" in host else host
    if link := accounts.setup_link(context, f"http://{shown}:{port}"):
        print(f"To create the first administrator, open {link}", flush=True)
    application = create_app(context, LoadedLater(dashboard))
    uvicorn.run(
        application,
        host=host,
        port=port,
        log_level="warning",
        access_log=False,  # a gateway's address can hold its token
        timeout_keep_alive=_KEEP_ALIVE_SECONDS,
        timeout_graceful_shutdown=10,
    )


def _celery(*arguments: str) -> None:
    from pilotwatch.settings import Settings
    from pilotwatch_worker.app import app as celery

    if Settings().redis_url is None:
        raise PilotwatchError("set PILOTWATCH_REDIS_URL, or use `pilotwatch serve` for the embedded broker")
    # Messages are JSON and hold only a site's number, so the danger that this warns of, pickle, is absent.
    warnings.filterwarnings("ignore", message="You're running the worker with superuser privileges")
    celery.start(["--quiet", *arguments, "--loglevel=WARNING"])


@app.command()
def worker(concurrency: Annotated[int, typer.Option(min=1, help="Sites computed at once.")] = 2) -> None:
    """Run only a worker."""
    os.nice(5)  # on a busy machine, gateways and pages come first
    with lasting():
        import pilotwatch_worker.tasks  # noqa: F401

    alone = ("--without-gossip", "--without-mingle", "--without-heartbeat")
    _celery("worker", f"--concurrency={concurrency}", *alone)


@app.command()
def beat() -> None:
    """Run only the scheduler. An installation needs one."""
    _celery("beat")


@app.command()
def mqtt(
    idle: Annotated[bool, typer.Option("--idle", help="With no broker set, wait instead of ending.")] = False,
) -> None:
    """Run only the MQTT subscriber. An installation has at most one."""
    from pilotwatch.settings import Settings

    if Settings().mqtt_url is None:
        if not idle:
            raise PilotwatchError("set PILOTWATCH_MQTT_URL and PILOTWATCH_MQTT_TOPICS")
        print("No MQTT broker is set, so there is nothing to do.", flush=True)
        signal.pause()
        return
    with lasting():
        from pilotwatch.mqtt.subscriber import Subscriber
        from pilotwatch.services.context import Context

    logging.basicConfig(level=logging.INFO, format="%(levelname)s: %(message)s")
    subscriber = Subscriber(Context.open())
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda *_: subscriber.stop())
    subscriber.run()


@app.command()
def health(data: DataFolder = None) -> None:
    """Exit with 0 if beat, the broker and a worker have all done their part in the last minute."""
    from pilotwatch.services.readers import status

    with connected(data) as (context, _):
        report = status.health(context)
    if not report["worker_alive"]:
        raise PilotwatchError(f"no worker has reported since {report['worker_seen'] or 'the start'}")
    print(report["message"])
