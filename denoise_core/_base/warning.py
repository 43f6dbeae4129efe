"""Warning of a call that gives a result, but probably not the one that was meant."""

import inspect
import warnings


def warn(message: str, category: type[Warning] = UserWarning) -> None:
    """The warning points to the user's own line."""
    frame, depth, outermost = inspect.currentframe(), 1, 1
    while frame:
        if str(frame.f_globals.get("__package__")).startswith("denoise_"):
            outermost = depth
        frame, depth = frame.f_back, depth + 1
    warnings.warn(message, category, outermost + 1)
