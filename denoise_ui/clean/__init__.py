"""The Clean page: a noisy photo in, a better one out, with no knowledge of filters."""

from pathlib import Path

STYLE = Path(__file__).with_name("page.css").read_text(encoding="utf-8")
