"""The scripts in `pages/`. They are read once, when this module is imported with all the others.

Streamlit would read a page from disk again whenever the server has had no visitor. During a push, that
file can be empty or missing, or newer than the modules in memory.
"""

from functools import cache
from pathlib import Path
from types import CodeType

_ROOT = Path(__file__).parents[2]
_INSTALLED = _ROOT / "denoise_cli" / "app" / "pages"
_FOLDER = _INSTALLED if _INSTALLED.is_dir() else _ROOT / "pages"
_SOURCES = {path: path.read_bytes() for path in _FOLDER.glob("*.py")}


@cache
def _compiled(path: Path) -> CodeType:
    """This waits for the page's first visitor, so that a syntax error harms no other page."""
    return compile(_SOURCES[path], path, "exec")


def run(name: str) -> None:
    exec(_compiled(_FOLDER / f"{name}.py"), {"__name__": "__main__"})
