"""Reading a section's blocks, and working out their numbers without the product's own scores."""

import base64
import re
from xml.etree import ElementTree

import numpy as np
import pandas as pd
from skimage.metrics import peak_signal_noise_ratio, structural_similarity

import denoise_core as dc
from denoise_ui.blocks import flattened
from denoise_ui.experiment.scene import Scene, Source
from denoise_ui.experiment.settings import Experiment
from denoise_ui.export.report import Addition


def scene_of(pixels, settings=None):
    return Scene(Experiment(settings), Source("mine.png", dc.Picture(pixels)))


def blocks_of(section, kind):
    return [each for each in flattened(section) if isinstance(each, kind)]


def items_of(section):
    return Addition().add(section).items


def svg_in(block):
    """Of a stored figure."""
    return base64.b64decode(block["image"].split(",")[1]).decode()


def texts_in(svg):
    return [each.text for each in ElementTree.fromstring(svg).findall(".//{*}text")]


def words_in(svg):
    return " ".join(texts_in(svg))


def pictures_in(svg, width=None):
    """With a `width`, those that are a multiple of it wide, less that enlargement."""
    addresses = re.findall(r'href="data:image/png;base64,([^"]*)"', svg)
    found = [dc.read_image(base64.b64decode(each)).pixels for each in addresses]
    zooms = [(each, each.shape[1] // width) for each in found if width and each.shape[1] % width == 0]
    return [each[::zoom, ::zoom] for each, zoom in zooms] if width else found


def marks(plot, kind, of_labels=False):
    """For each layer of that kind, a table of what it draws, with a column for x, y, color and so on."""
    spec = plot.to_dict()
    found = []
    for layer in spec.get("layer", [spec]):
        is_for_a_label = "place" in str(layer["encoding"])
        if layer["mark"]["type"] == kind and is_for_a_label == of_labels:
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


def holds(figure, picture):
    """Whether a figure's pixels hold those of the picture, each as a square of the same whole size."""
    figure, picture = (np.dstack([each] * 3) if each.ndim == 2 else each for each in (figure, picture))
    corners = (figure == picture[0, 0]).all(axis=2)
    for zoom in range(1, min(np.floor_divide(figure.shape[:2], picture.shape[:2])) + 1):
        height, width = zoom * picture.shape[0], zoom * picture.shape[1]
        places = np.argwhere(corners[: 1 - height or None, : 1 - width or None])
        for row, col in np.random.default_rng(0).integers(picture.shape[:2], size=(40, 2)):
            found = figure[places[:, 0] + zoom * row, places[:, 1] + zoom * col]
            places = places[(found == picture[row, col]).all(axis=1)]
        large = picture.repeat(zoom, 0).repeat(zoom, 1)
        if any(np.array_equal(figure[y : y + height, x : x + width], large) for y, x in places):
            return True
    return False
