"""`ui` and `demo`: start the dashboard."""

import gc
import os
import socket
import sys
import tempfile
import threading
import time
from contextlib import suppress
from pathlib import Path
from typing import Annotated

from typer import Option

import barriergraph as bg
from ui.cli import check, progress, risk
from ui.cli.options import Judging, Source, command, workers
from ui.cli.output import Format, note, say
from ui.dashboard import latest

Port = Annotated[int | None, Option(min=1, max=65535, help="Default: 8501, or the next free one.")]
NoBrowser = Annotated[bool, Option("--no-browser", help="Do not open a browser.")]
LOOPBACK = "127.0.0.1"
SHORTEST_PASSWORD = 12
OIDC_KEYS = ("redirect_uri", "cookie_secret", "client_id", "client_secret", "server_metadata_url")
APP = Path(__file__).parents[1] / "dashboard" / "app.py"
STREAMLIT = {
    "server.headless": "true",  # otherwise Streamlit asks for an e-mail address
    "server.fileWatcherType": "none",
    "server.maxUploadSize": "250",  # megabytes, as for any file that we read
    "browser.gatherUsageStats": "false",
    "client.toolbarMode": "viewer",
    "client.disableDataExport": "true",  # our own downloads keep formulas as text
    "client.showErrorLinks": "false",
    "logger.hideWelcomeMessage": "true",
    "global.disableWidgetStateDuplicationWarning": "true",  # a link sets a page's section
    "runner.magicEnabled": "false",
    "theme.light.primaryColor": "#1f5fa8",
    "theme.dark.primaryColor": "#5b9be0",
}


@command()
def ui(
    judging: Judging,
    port: Port = None,
    no_browser: NoBrowser = False,
    host: Annotated[
        str, Option(help="The address to listen on. Beyond loopback needs sign-in.")
    ] = LOOPBACK,
    read_only: Annotated[bool, Option("--read-only", help="Let nobody save.")] = False,
    oidc: Annotated[
        bool, Option("--oidc", help="Sign in through [auth] in Streamlit's secrets.toml.")
    ] = False,
) -> None:
    """Open the dashboard on the store."""
    local = host in (LOOPBACK, "localhost", "::1")
    _check_sign_in(local, oidc)
    with bg.open_store(judging.store) as store:
        # A wrong store, policy or date should fail here, and not in the browser.
        study = latest.study(store, workers()).using(policy=judging.policy, as_of=judging.as_of)
        # The first page is worked out now, since a server with threads cannot fork.
        with suppress(bg.InputError):
            for analysis in (study.risk, study.check, study.register):
                analysis()
    port = _free_port(host, port)
    given = {
        "STORE": judging.store,
        "POLICY": judging.policy,
        "AS_OF": judging.as_of,
        "CASE": judging.case,
        "READ_ONLY": "1" if read_only else None,
        "OIDC": "1" if oidc else None,
    }
    os.environ.update({f"BARRIERGRAPH_{key}": value for key, value in given.items() if value})
    address = f"http://{f'[{host}]' if ':' in host else host}:{port}"
    note(f"The dashboard is at {address} (store {store.name}). Press Ctrl+C to stop it.")
    if local and not no_browser:
        _open_when_ready(host, port, address)
    flags = [f"--{key}={value}" for key, value in STREAMLIT.items()]
    flags += [f"--server.address={host}", f"--server.port={port}"]
    if not local:
        flags.append("--client.showErrorDetails=type")  # a traceback is for the server's log
    if not oidc and not os.environ.get("BARRIERGRAPH_PASSWORD"):
        # Another site's page must not reach an open dashboard by pointing its own name at loopback.
        flags += [f"--server.allowedHosts={name}" for name in (LOOPBACK, "localhost", host)]
    _run_streamlit(flags)


def _check_sign_in(local: bool, oidc: bool) -> None:
    password = os.environ.get("BARRIERGRAPH_PASSWORD", "")
    if oidc:
        from importlib.util import find_spec

        import streamlit as st

        if not find_spec("authlib"):
            raise bg.InputError("--oidc needs an extra: pip install '.[oidc]'")
        given = st.secrets.get("auth", {}) if st.secrets.load_if_toml_exists() else {}
        if lacking := [key for key in OIDC_KEYS if not given.get(key)]:
            raise bg.InputError(
                f"--oidc needs an [auth] section in .streamlit/secrets.toml, with {', '.join(lacking)}."
            )
    elif not local and len(password) < SHORTEST_PASSWORD:
        raise bg.InputError(
            "Beyond loopback the dashboard needs sign-in. Set BARRIERGRAPH_PASSWORD to at least "
            f"{SHORTEST_PASSWORD} characters, or use --oidc."
        )


@command()
def demo(
    no_ui: Annotated[bool, Option("--no-ui", help="Print the results instead.")] = False,
    port: Port = None,
    no_browser: NoBrowser = False,
    example: Annotated[
        list[str] | None, Option(metavar="NAME", help="Load this example instead (repeatable).")
    ] = None,
) -> None:
    """Load a made-up company into a store of its own, and open the dashboard."""
    with tempfile.TemporaryDirectory(prefix="barriergraph-demo-") as folder:
        store, as_of = str(Path(folder, "demo.db")), str(bg.EXAMPLE_DATE)
        for name in example or ["company"]:
            bg.load_example(bg.open_store(store), name, who="demo")
        if not no_ui:
            ui(Judging(store=store, as_of=as_of, policy="default"), port, no_browser)
            return
        source = Source(store=store, as_of=as_of)
        check.print_check(source.study(None).check(), everything=False)
        say()
        risk.risk(source, form=Format.TABLE)


def _free_port(host: str, wanted: int | None) -> int:
    ports = [wanted] if wanted else list(range(8501, 8601))
    for port in ports:
        try:
            family = socket.AF_INET6 if ":" in host else socket.AF_INET
            socket.create_server((host, port), family=family).close()
        except OSError as error:
            why = error.strerror
        else:
            return port
    raise bg.InputError(f"Cannot listen on {host}, port {wanted or 8501}: {why}.")


def _open_when_ready(host: str, port: int, address: str) -> None:
    import webbrowser

    def wait() -> None:
        for _ in range(300):
            with suppress(OSError), socket.create_connection((host, port), 1):
                webbrowser.open(address)
                return
            time.sleep(0.2)

    # With no display, Python would fall back on a text browser and take over the terminal.
    if sys.platform != "linux" or os.environ.keys() & {"DISPLAY", "WAYLAND_DISPLAY", "BROWSER"}:
        threading.Thread(target=wait, daemon=True).start()


def _run_streamlit(flags: list[str]) -> None:
    from streamlit.web import cli

    progress.stop()
    gc.enable()  # a command leaves the collector off, which a server cannot
    # Streamlit would also collect after every click, which walks the whole of a large study.
    os.environ.setdefault("STREAMLIT_RUNNER_POST_SCRIPT_GC", "false")
    cli.main(["run", str(APP), *flags], standalone_mode=False)
