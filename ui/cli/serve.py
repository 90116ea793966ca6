"""`ui` and `demo`: start the dashboard."""

import os
import socket
import sys
import tempfile
from pathlib import Path
from typing import Annotated

from typer import Option

import barriergraph as bg
from ui.cli import check, risk
from ui.cli.options import Judging, Source, command
from ui.cli.output import Format, note, say

Port = Annotated[int | None, Option(min=1, max=65535, help="Default: 8501, or the next free one.")]
NoBrowser = Annotated[bool, Option("--no-browser", help="Do not open a browser.")]
LOOPBACK = "127.0.0.1"
APP = Path(__file__).parents[1] / "dashboard" / "app.py"
STREAMLIT = {
    "server.address": LOOPBACK,
    "server.headless": "true",  # otherwise Streamlit asks for an e-mail address
    "server.fileWatcherType": "none",
    "browser.gatherUsageStats": "false",
    "client.toolbarMode": "viewer",
    "client.disableDataExport": "true",  # our own downloads keep formulas as text
    "client.showErrorLinks": "false",
    "logger.hideWelcomeMessage": "true",
    "runner.magicEnabled": "false",
    "theme.light.primaryColor": "#1f5fa8",
    "theme.dark.primaryColor": "#5b9be0",
}


@command()
def ui(judging: Judging, port: Port = None, no_browser: NoBrowser = False) -> None:
    """Open the dashboard on the store."""
    store = bg.open_store(judging.store)
    store.revision()  # a wrong store, policy or date should fail here, not in the browser
    bg.Study(bg.Graph(), policy=judging.policy, as_of=judging.as_of)
    port = _free_port(port)
    given = {"STORE": judging.store, "POLICY": judging.policy, "AS_OF": judging.as_of}
    given["CASE"] = judging.case
    os.environ.update({f"BARRIERGRAPH_{key}": value for key, value in given.items() if value})
    address = f"http://{LOOPBACK}:{port}"
    note(f"The dashboard is at {address} (store {store.name}). Press Ctrl+C to stop it.")
    if not no_browser:
        _open_when_ready(port, address)
    _run_streamlit(STREAMLIT | {"server.port": str(port)})


@command()
def demo(
    no_ui: Annotated[bool, Option("--no-ui", help="Print the results instead.")] = False,
    port: Port = None,
    no_browser: NoBrowser = False,
) -> None:
    """Load the examples into a store of their own, and open the dashboard."""
    with tempfile.TemporaryDirectory(prefix="barriergraph-demo-") as folder:
        store, as_of = str(Path(folder, "demo.db")), str(bg.EXAMPLE_DATE)
        for name in bg.example_names():
            why = f"Load the {name} example"
            bg.open_store(store).import_files(bg.example_path(name), who="demo", why=why)
        if not no_ui:
            ui(Judging(store=store, as_of=as_of, policy="default"), port, no_browser)
            return
        source = Source(store=store, as_of=as_of)
        check.print_check(source.study(None).check(), everything=False)
        say()
        risk.risk(source, form=Format.TABLE)


def _free_port(wanted: int | None) -> int:
    for port in [wanted] if wanted else range(8501, 8601):
        with socket.socket() as probe:
            if os.name == "posix":  # as the server will, or a port just closed looks taken
                probe.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
            try:
                probe.bind((LOOPBACK, port))
            except OSError:
                continue
        return port
    raise bg.InputError(f"Port {wanted or 8501} is in use. Choose another with --port.")


def _open_when_ready(port: int, address: str) -> None:
    import threading
    import time
    import webbrowser

    def wait() -> None:
        for _ in range(300):
            with socket.socket() as probe:
                if probe.connect_ex((LOOPBACK, port)) == 0:
                    webbrowser.open(address)
                    return
            time.sleep(0.2)

    # With no display, Python would fall back on a text browser and take over the terminal.
    if sys.platform != "linux" or os.environ.keys() & {"DISPLAY", "WAYLAND_DISPLAY", "BROWSER"}:
        threading.Thread(target=wait, daemon=True).start()


def _run_streamlit(settings: dict[str, str]) -> None:
    import gc

    from streamlit.web import cli

    gc.enable()  # a command leaves the collector off, which a server cannot
    flags = [f"--{key}={value}" for key, value in settings.items()]
    # Another site's page must not reach the dashboard by pointing its own name at loopback.
    flags += [f"--server.allowedHosts={host}" for host in (LOOPBACK, "localhost")]
    cli.main(["run", str(APP), *flags], standalone_mode=False)
