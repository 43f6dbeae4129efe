"""Dashboard servers on loopback and a Chromium to drive them, for benchmarks and tests."""

import os
import re
import shutil
import socket
import subprocess
import sys
import time
from collections.abc import Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, contextmanager, suppress
from pathlib import Path
from typing import IO, NamedTuple
from urllib.parse import urlsplit

import psutil
from playwright.sync_api import Browser, Frame, Page, sync_playwright

ROOT = Path(__file__).resolve().parent.parent

# This list replaces Playwright's own. The last line is the address bar, which costs a second in each window.
_UNUSED_FEATURES = (
    *("HttpsUpgrades", "MediaRouter", "OptimizationHints", "PaintHolding", "Translate"),
    *("AimEnabled", "NetworkTimeServiceQuerying", "PreconnectToSearch", "ThirdPartyStoragePartitioning"),
    *("InitialWebUI", "PreloadTopChromeWebUI", "WebUIOmniboxAimPopup", "WebUIOmniboxPopup"),
)


class Server(NamedTuple):
    url: str
    process: psutil.Process

    def wait_for_compiler(self) -> None:
        """The background compiler starts with the first page."""
        deadline = time.monotonic() + 300
        with suppress(psutil.NoSuchProcess):
            while any(child.status() != psutil.STATUS_ZOMBIE for child in self.process.children()):
                if time.monotonic() > deadline:
                    raise TimeoutError("The background compiler did not finish.")
                time.sleep(0.2)


def _free_port() -> int:
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def _wait_for_port(port: int, process: psutil.Popen) -> None:
    deadline = time.monotonic() + 60
    while True:
        with socket.socket() as probe:
            if probe.connect_ex(("127.0.0.1", port)) == 0:
                return
        if process.poll() is not None or time.monotonic() > deadline:
            raise RuntimeError("The server did not start.")
        time.sleep(0.1)


@contextmanager
def serve(
    command: Sequence[str] = (sys.executable, "-m", "denoise_cli"),
    env: Mapping[str, str] | None = None,
    cwd: Path = ROOT,
    flags: Sequence[str] = ("--no-browser", "--port"),
    output: IO[str] | int = subprocess.DEVNULL,
    port: int | None = None,
) -> Iterator[Server]:
    """The port's number follows the last of `flags`. By default it is any free one."""
    port = port or _free_port()
    process = psutil.Popen(
        [*command, *flags, str(port)],
        cwd=cwd,
        env={**os.environ, **(env or {})},
        stdout=output,
    )
    try:
        _wait_for_port(port, process)
        yield Server(f"http://localhost:{port}", process)
    finally:
        with suppress(psutil.NoSuchProcess):
            children = process.children()
            process.terminate()
            psutil.wait_procs([process], timeout=10)
            for each in (*children, process):
                with suppress(psutil.NoSuchProcess):
                    each.kill()


def serve_bare_app() -> AbstractContextManager[Server]:
    streamlit = (sys.executable, "-m", "streamlit", "run", str(ROOT / "benchmarks" / "bare_app.py"))
    flags = ("--server.headless", "true", "--server.address", "localhost", "--server.port")
    return serve(streamlit, {"PYTHONPATH": str(ROOT)}, flags=flags)


def find_nginx() -> str | None:
    return shutil.which("nginx") or shutil.which("/usr/sbin/nginx")


@contextmanager
def behind_nginx(servers: Sequence[Server], folder: Path) -> Iterator[str]:
    """The address of nginx with `deploy/nginx.conf`, in which only the ports are changed.

    `folder` gets its files. Each line of access.log is a cookie, a process's address and a request.
    """
    port, shipped = _free_port(), (ROOT / "deploy" / "nginx.conf").read_text(encoding="utf-8")
    members = "".join(f"server 127.0.0.1:{urlsplit(each.url).port};" for each in servers)
    site = re.sub(r"(\s*server 127[^;]*;)+", members, shipped).replace(
        "listen 8500", f"listen 127.0.0.1:{port}"
    )
    temporary = "".join(
        f"{kind}_temp_path {kind};" for kind in ("client_body", "proxy", "fastcgi", "uwsgi", "scgi")
    )
    log = "log_format routes '$denoise_lab_visitor $upstream_addr $request'; access_log access.log routes;"
    (folder / "nginx.conf").write_text(
        f"daemon off; master_process off; pid nginx.pid; events {{}} http {{ {temporary} {log}\n{site} }}"
    )
    with psutil.Popen(
        [find_nginx() or "nginx", "-p", folder, "-c", "nginx.conf", "-e", "error.log"]
    ) as nginx:
        try:
            _wait_for_port(port, nginx)
            yield f"http://localhost:{port}"
        finally:
            nginx.terminate()


def find_chromium() -> str | None:
    """The CHROMIUM environment variable, or a browser on PATH."""
    names = (os.environ.get("CHROMIUM", "chromium"), "chromium-browser", "google-chrome", "chrome")
    return next(filter(None, map(shutil.which, names)), None)


@contextmanager
def chromium() -> Iterator[Browser]:
    quiet = [
        "--disable-background-networking",
        "--disable-component-update",
        "--disable-sync",
        "--disable-quic",
        f"--disable-features={','.join(_UNUSED_FEATURES)}",
    ]
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=find_chromium(), args=quiet)


def slow_down(page: Page) -> None:
    """Give the page a link of 4 Mbit/s, on which a round trip takes 100 ms."""
    link = {"offline": False, "latency": 100, "downloadThroughput": 4e6 / 8, "uploadThroughput": 4e6 / 8}
    session = page.context.new_cdp_session(page)
    session.send("Network.enable")
    session.send("Network.emulateNetworkConditions", link)


def settle(page: Page | Frame) -> None:
    """Wait until the script has stopped running, and has stayed so for a moment.

    That moment is shorter on a page that can tell when it awaits the server.
    """
    page.evaluate("window.busyAt = performance.now()")
    page.wait_for_function(
        """() => {
            const state = document.querySelector('[data-testid=stApp]')?.dataset.testScriptState;
            const hosts = [...document.querySelectorAll('[data-testid^=stBidiComponent]')];
            const busy = '.viewer:is(:not([data-loads]), [aria-busy=true])';
            const loading = hosts.some(host => host.shadowRoot?.querySelector(busy));
            const empty = !document.querySelector('h1, [data-testid=stException]')
                || document.querySelector('[data-testid=stSkeleton]');
            const running = state !== 'notRunning' || window.isAnswerDue?.();
            if (running || loading || empty) window.busyAt = performance.now();
            return performance.now() - window.busyAt > (window.isAnswerDue ? 350 : 700);
        }""",
        polling=50,
        timeout=120_000,
    )
