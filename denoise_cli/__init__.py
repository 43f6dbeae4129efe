"""The `denoise-lab` command."""

import sys
import warnings
from argparse import Namespace
from collections.abc import Sequence
from importlib import import_module


def main(arguments: Sequence[str] | None = None) -> int:
    """Returns 0 for success, 1 if a file or a library failed, and 2 for a request that makes no sense."""
    from .interruption import interruptible

    try:
        with interruptible(), warnings.catch_warnings():
            from .arguments import parse

            return _run(parse(sys.argv[1:] if arguments is None else list(arguments)))
    except ValueError as error:
        print(f"denoise-lab: {error}", file=sys.stderr)
        return 2
    except ImportError as error:
        print(f"denoise-lab: {error}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        return 130
    except BrokenPipeError:  # such as `denoise-lab list | head`
        sys.stderr.close()
        return 0


def _run(options: Namespace) -> int:
    """Each command imports its own: the core takes a second, which --help need not wait for."""
    if options.command == "dashboard":
        from .dashboard import open_dashboard

        return open_dashboard(options)
    from . import batch, commands

    batch.tell_warnings_plainly()
    commands.load_plugins(options.plugin)
    module = {"noise": "changing", "apply": "changing", "list": "commands"}.get(
        options.command, options.command
    )
    return getattr(import_module(f".{module}", __name__), f"run_{options.command}")(options)
