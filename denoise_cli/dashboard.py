"""Starting the dashboard through Streamlit's own command line, which keeps the packaged theme."""

import argparse
import atexit
import os
import runpy
import socket
import sys
import threading
import time
from pathlib import Path
from typing import NoReturn

import psutil
import streamlit as st

_EVERY_ADDRESS = ("0.0.0.0", "::")


def open_dashboard(options: argparse.Namespace) -> int:
    import denoise_ui.server.reloading  # noqa: F401 - first: it notes which sources are loaded
    from denoise_ui.server import serving

    from .commands import load_plugins  # and the core with it, so that the first visitor does not wait

    serving.prepare_the_process()  # before the server's threads get heaps of their own
    load_plugins(options.plugin)
    if options.plugin:  # for the dashboard to load again when it is updated
        os.environ["DENOISE_LAB_PLUGINS"] = os.pathsep.join(str(file.absolute()) for file in options.plugin)
    here = Path(__file__).parent
    script = (
        here / "app" if (here / "app").is_dir() else here.parent
    ) / "streamlit_app.py"  # installed, or a checkout
    flags = ["--server.address", options.host or os.environ.get("STREAMLIT_SERVER_ADDRESS", "localhost")]
    if options.port is not None:
        flags += ["--server.port", str(options.port)]
    if options.no_browser:
        flags += ["--server.headless", "true"]
    sys.argv = ["denoise-lab", "run", str(script), *flags, *options.for_streamlit]
    threading.Thread(target=_tell_the_address, daemon=True).start()
    try:
        runpy.run_module("streamlit", run_name="__main__")
    except SystemExit as end:
        if not end.code:
            _end_at_once()
        raise
    return 0


def _is_listening() -> bool:
    ports = [each.laddr.port for each in psutil.Process().net_connections() if each.status == "LISTEN"]
    return bool(ports) and st.get_option("server.port") in ports


def _tell_the_address() -> None:
    """Streamlit's own welcome is turned off. The port is known only once the server has found a free one."""
    for _ in range(600):
        if _is_listening():
            break
        time.sleep(0.1)
    else:
        return
    hosts = [st.get_option("server.address")]
    if hosts[0] in _EVERY_ADDRESS:
        own = [each for card in psutil.net_if_addrs().values() for each in card]
        found = [each.address for each in own if each.family == socket.AF_INET]
        hosts = ["localhost", *(each for each in found if not each.startswith(("127.", "169.254.")))]
    scheme = "https" if st.get_option("server.sslCertFile") else "http"
    ending = f":{st.get_option('server.port')}/{st.get_option('server.baseUrlPath').strip('/')}".rstrip("/")
    addresses = (f"{scheme}://{f'[{each}]' if ':' in each else each}{ending}" for each in hosts)
    print(f"\nDenoise Lab is running at {' and '.join(addresses)}\nPress Ctrl+C to stop it.", flush=True)


def _end_at_once() -> NoReturn:
    """The server has stopped, but a page may still be computing.

    Python would wait for that page's helper threads. Meanwhile the page could fail with a traceback,
    because much of Python refuses to work while it ends.
    """
    try:
        atexit._run_exitfuncs()  # they stop the compiler and remove temporary files
        sys.stdout.flush()
        sys.stderr.flush()
    finally:
        os._exit(0)
