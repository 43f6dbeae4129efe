"""What the command line accepts."""

import argparse
import runpy
from importlib.util import find_spec
from pathlib import Path

from . import check

_SETTINGS = "NAME[:key=value,...]"


def _files(parser: argparse.ArgumentParser, can_resume: bool = False) -> None:
    parser.add_argument("input", nargs="+", type=Path, help="pictures, folders, or patterns such as in/*.png")
    parser.add_argument("-r", "--recursive", action="store_true", help="include the pictures in subfolders")
    parser.add_argument("--gray", "--grey", action="store_true", help="convert to grey first")
    existing = parser.add_mutually_exclusive_group()
    existing.add_argument("--overwrite", action="store_true", help="replace output files that exist")
    if can_resume:
        existing.add_argument(
            "--skip-existing", action="store_true", help="skip pictures whose output exists"
        )


def _pictures(parser: argparse.ArgumentParser) -> None:
    _files(parser, can_resume=True)
    parser.add_argument("output", help="a file, whose extension gives the format, or a folder")
    parser.add_argument(
        "--format",
        choices=("png", "tif", "jpg", "bmp", "webp", "gif", "same"),
        help="of files written into a folder (default: png, or tif for stacks, measurements and CMYK)",
    )
    parser.add_argument("--keep-location", action="store_true", help="keep where a photo was taken")


def _sweep(parser: argparse.ArgumentParser) -> None:
    _files(parser)
    parser.epilog = (
        "Each folder is a dataset, and NAME=FOLDER names it. After Ctrl+C, the same command goes on."
    )
    parser.add_argument("output", type=Path, help="the CSV file, with a row for each result")
    add = parser.add_argument_group("the noise").add_argument
    add("--noise", metavar=_SETTINGS, help="such as gaussian, or salt_pepper:salt_fraction=0.3")
    add("--levels", nargs="+", type=float, help="values of the noise's first parameter")
    add("--seeds", nargs="+", type=int, help="default: 0")
    add(
        "--protocol",
        choices=("default", "paper"),
        help="paper: unclipped float noise, a draw for each picture, and the true sigma for the methods",
    )
    add("--clean", nargs="+", type=Path, metavar="FOLDER", help="add no noise: these are the inputs' truths")
    add = parser.add_argument_group("the methods").add_argument
    add("--filters", nargs="+", default=[], metavar=_SETTINGS, help='a chain is written "median then nlm"')
    add("--then", action="append", default=[], metavar=_SETTINGS, help="a further filter after each of those")
    add("--tune", choices=("psnr", "ssim"), help="search each filter's parameters in each cell")
    add("--save-noisy", type=Path, metavar="FOLDER", help="write the noisy pictures, for another program")
    add(
        "--results",
        action="extend",
        nargs="+",
        default=[],
        metavar="NAME=FOLDER",
        help="that program's results",
    )
    add = parser.add_argument_group("the table").add_argument
    add(
        "--table", action="extend", nargs="+", default=[], type=Path, metavar="FILE", help=".csv, .md or .tex"
    )
    add(
        "--metrics",
        nargs="+",
        default=["psnr"],
        help="psnr (the default), ssim, mse, rmse, mae, snr or a count",
    )
    add("--decimal-comma", action="store_true", help="write CSV with decimal commas and semicolons")
    add = parser.add_argument_group("the figures").add_argument
    add(
        "--figures", type=Path, metavar="FOLDER", help="write one for each picture, with a row for each level"
    )
    add("--figure-format", nargs="+", choices=("png", "pdf", "svg"), help="default: png")
    add("--zoom", nargs=3, type=int, metavar=("TOP", "LEFT", "SIDE"), help="show only this square")


def _command_first(arguments: list[str]) -> list[str]:
    """`--plugin` may stand before the command, and with no command the dashboard is meant."""
    start = 0
    while start < len(arguments) and arguments[start].partition("=")[0] == "--plugin":
        start += 1 if "=" in arguments[start] else 2
    plugins, rest = arguments[:start], arguments[start:]
    if not rest or (rest[0].startswith("-") and rest[0] not in ("-h", "--help", "--version")):
        return ["dashboard", *arguments]
    return [rest[0], *plugins, *rest[1:]]


def _version() -> str:
    """Without importing the core, so that it also answers on a computer where the core cannot load."""
    core = find_spec("denoise_core")
    assert core and core.origin, "the core is installed with the command"
    return runpy.run_path(str(Path(core.origin).with_name("_version.py")))["__version__"]


def parse(arguments: list[str]) -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        prog="denoise-lab",
        description="See, measure and understand image denoising. With no command, opens the dashboard.",
    )
    parser.add_argument("--version", action="version", version=f"%(prog)s {_version()}")
    commands = parser.add_subparsers(dest="command", metavar="COMMAND")

    dashboard = commands.add_parser(
        "dashboard",
        help="open the dashboard (the default)",
        epilog="Streamlit's own --section.option flags are passed on.",
        allow_abbrev=False,
    )
    dashboard.add_argument("--host", help="the address to listen on (default: localhost)")
    dashboard.add_argument("--port", type=int, help="default: 8501, or the next free one")
    dashboard.add_argument("--no-browser", action="store_true", help="do not open a browser")

    noise = commands.add_parser("noise", help="add noise to a picture or a folder")
    _pictures(noise)
    noise.add_argument("--noise", required=True, metavar=_SETTINGS, help="such as salt_pepper:density=0.2")
    noise.add_argument("--seed", type=int, default=0)
    noise.add_argument(
        "--separate-draws",
        action="store_true",
        help="give each file noise of its own, which follows from the seed and the file's name",
    )

    apply = commands.add_parser("apply", help="denoise a picture or a folder")
    _pictures(apply)
    how = apply.add_mutually_exclusive_group(required=True)
    how.add_argument("--filter", metavar=_SETTINGS, help="such as median:size=5")
    how.add_argument("--auto", action="store_true", help="diagnose each picture and choose for it")
    apply.add_argument(
        "--then",
        action="append",
        default=[],
        metavar=_SETTINGS,
        help="a further filter; may be given several times",
    )
    apply.add_argument(
        "--strength", type=float, help="with --auto: scales how much noise is removed (default: 1)"
    )

    _sweep(commands.add_parser("sweep", help="compare filters over pictures, levels and seeds"))

    check.add_arguments(
        commands.add_parser(
            "check", help="check a result, or a class's folder of them, against a filter, to CSV"
        )
    )

    commands.add_parser("list", help="list the filters and noises with their parameters")

    for each in (parser, *commands.choices.values()):
        each.add_argument(
            "--plugin",
            action="append",
            default=[],
            type=Path,
            metavar="FILE.py",
            help="load your own filters from this Python file; may be given several times",
        )

    arguments = _command_first(arguments)
    if arguments[0] != "dashboard":
        return parser.parse_args(arguments)
    options, for_streamlit = parser.parse_known_args(arguments)
    options.for_streamlit = for_streamlit
    return options
