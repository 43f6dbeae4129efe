"""Reading a section's blocks, and working out their numbers without the product's own scores."""

import re

import numpy as np
import pandas as pd
from skimage.metrics import peak_signal_noise_ratio, structural_similarity

import denoise_core as dc
from denoise_ui.blocks import flattened
from denoise_ui.experiment.scene import Scene, Source
from denoise_ui.experiment.settings import Experiment


def scene_of(pixels, settings=None):
    return Scene(Experiment(settings), Source("mine.png", dc.Picture(pixels)))


def blocks_of(section, kind):
    return [each for each in flattened(section) if isinstance(each, kind)]


def marks(plot, kind):
    """For each layer of that kind, a table of what it draws, with a column for x, y, color and so on."""
    spec = plot.to_dict()
    found = []
    for layer in spec.get("layer", [spec]):
        if layer["mark"]["type"] == kind:
            data = pd.DataFrame(spec["datasets"][(layer.get("data") or spec["data"])["name"]])
            for step in layer.get("transform", ()):
                field, value = re.fullmatch(r"\(?datum\.(\w+)(?: === '(.*)'\))?", step["filter"]).groups()
                data = data[data[field] == (True if value is None else value)]
            channels = {name: each for name, each in layer["encoding"].items() if "field" in each}
            table = pd.DataFrame({name: data[each["field"]] for name, each in channels.items()})
            table.attrs = {name: each.get("title") for name, each in channels.items()}
            found.append(table)
    return found


def psnr(clean, other):
    return np.inf if np.array_equal(clean, other) else peak_signal_noise_ratio(clean, other, data_range=255)


def ssim(clean, other):
    options = {"gaussian_weights": True, "use_sample_covariance": False, "data_range": 255}
    return structural_similarity(clean, other, channel_axis=2 if clean.ndim == 3 else None, **options)


def scores(clean, noisy, result):
    """Of a grey picture."""
    return {
        "psnr": psnr(clean, result),
        "ssim": ssim(clean, result),
        "black": np.sum(result == 0),
        "white": np.sum(result == 255),
        "remaining": np.sum(np.isin(result, (0, 255)) & (result != clean)),
        "unrepaired": np.sum((noisy != clean) & (np.abs(result - clean.astype(int)) > 32)),
    }
