"""The options that the training commands take."""

import argparse
from pathlib import Path
from typing import Any

import torch


def options_for(command: str, description: str, steps: int, further_steps: int = 0) -> dict[str, Any]:
    """The commands with `further_steps` learn from the blind network's mix of examples."""
    parser = argparse.ArgumentParser(prog=command, description=description)
    parser.add_argument("folder", type=Path, help="clean pictures, in any subfolders")
    if further_steps:
        parser.add_argument("pairs", type=Path, help="real noisy pictures NAME_real, each with its NAME_mean")
        parser.add_argument("--fonts", type=Path, default=Path("/usr/share/fonts"), help="TrueType fonts")
        parser.add_argument(
            "--further",
            action="store_true",
            help=f"train the shipped weights for {further_steps} more steps, at a low rate",
        )
    parser.add_argument(
        "--out", type=Path, default=Path("build/training"), help="for checkpoints and weights"
    )
    parser.add_argument("--steps", type=int, help=f"default: {steps}")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--threads", type=int, default=1)
    parser.add_argument("--portable", action="store_true", help="without bfloat16 and a C++ compiler")
    options = vars(parser.parse_args())
    if options.get("further"):
        # The first training has seen the examples of its own seed, and has checkpoints of its own.
        steps, options["seed"], options["out"] = (
            further_steps,
            options["seed"] + 1,
            options["out"] / "further",
        )
    options["steps"] = options["steps"] or steps
    torch.set_num_threads(options.pop("threads"))
    return options
