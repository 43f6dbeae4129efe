"""Pictures as people have them: framed, captioned, resized, dark, or full of stars."""

import numpy as np
from PIL import Image, ImageDraw, ImageFont
from scipy import ndimage


def code_2d(module):
    """Random black and white squares inside a white border."""
    bits = np.pad(np.random.default_rng(0).integers(2, size=(57, 57)), 4, constant_values=1)
    return (255 * np.kron(bits, np.ones((module, module)))).astype(np.uint8)


def lettering(shape, text):
    """True where the text lies, near the bottom of a picture of that shape."""
    mask = Image.new("1", shape[::-1])
    ImageDraw.Draw(mask).text((12, shape[0] - 34), text, 1, ImageFont.load_default(18))
    return np.asarray(mask)


def star_field(count, width):
    """A dark sky, and the rows and columns of its stars. `width` is the σ of each star."""
    rng, points = np.random.default_rng(0), np.zeros((256, 256))
    stars = tuple(rng.integers(4, 252, (2, count)))
    points[stars] = rng.uniform(60, 230, count)
    if width:
        points = ndimage.gaussian_filter(points, width) * 2 * np.pi * width**2
    return np.clip(points + 20, 0, 255).round().astype(np.uint8), stars


def with_margin(picture, shade):
    """The picture inside an uneven margin, and the place where it lies."""
    framed = np.pad(picture, ((37, 61), (50, 21), (0, 0)), constant_values=shade)
    return framed, np.s_[37:-61, 50:-21]


def resized(picture, factor, method):
    size = round(picture.shape[1] * factor), round(picture.shape[0] * factor)
    return np.asarray(Image.fromarray(picture).resize(size, Image.Resampling[method]))


def figure(picture):
    """The picture as a plotting library shows it: enlarged, with axes and labels. Also its place."""
    shown = resized(picture, 1.3, "BILINEAR")
    framed, inside = with_margin(shown, 255)
    canvas = Image.fromarray(framed)
    draw, font = ImageDraw.Draw(canvas), ImageFont.load_default(12)
    right, bottom = 50 + shown.shape[1], 37 + shown.shape[0]
    draw.rectangle((49, 36, right, bottom), outline="black")
    draw.text((120, 12), "A noisy picture (8-bit)", "black", font)
    for tick in range(0, shown.shape[0], 50):
        draw.line((44, 37 + tick, 49, 37 + tick), "black")
        draw.text((18, 30 + tick), str(tick), "black", font)
        draw.line((50 + tick, bottom, 50 + tick, bottom + 5), "black")
        draw.text((42 + tick, bottom + 8), str(tick), "black", font)
    return np.asarray(canvas), inside


def phone_photo(picture):
    """A dark scene, and its photo: sensor noise that is shared between neighbours and clipped at black."""
    light = 0.12 * (picture / 255) ** 2.2
    grain = ndimage.gaussian_filter(np.random.default_rng(0).standard_normal(light.shape), (0.6, 0.6, 0))
    noisy = light + grain / grain.std() * np.sqrt(0.004 * light + 0.008**2)
    return tuple((255 * each.clip(0, 1) ** (1 / 2.2)).round().astype(np.uint8) for each in (light, noisy))
