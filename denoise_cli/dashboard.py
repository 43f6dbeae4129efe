"""Starting the dashboard through Streamlit's own command line, which keeps the packaged theme."""

import argparse
import os
import runpy
import sys
from pathlib import Path


def open_dashboard(options: argparse.Namespace) -> int:
    import denoise_ui.server.reloading  # noqa: F401 - first: it notes which sources are loaded

    from .commands import load_plugins  # and the core with it, so that the first visitor does not wait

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
    runpy.run_module("streamlit", run_name="__main__")
    return 0
