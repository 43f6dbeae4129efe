"""The `denoise-lab` command."""

import sys
from collections.abc import Sequence


def main(arguments: Sequence[str] | None = None) -> int:
    """Returns 0 for success, 1 if some file failed, and 2 for a request that makes no sense."""
    from .arguments import parse

    options = parse(sys.argv[1:] if arguments is None else list(arguments))
    try:
        if options.command == "dashboard":
            from .dashboard import open_dashboard

            return open_dashboard(options)
        from . import commands  # the core takes a second to import, which --help need not wait for

        return getattr(commands, f"run_{options.command}")(options)
    except ValueError as error:
        print(f"denoise-lab: {error}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        return 130
    except BrokenPipeError:  # such as `denoise-lab list | head`
        sys.stderr.close()
        return 0
