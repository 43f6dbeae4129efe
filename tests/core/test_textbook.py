"""The reference implementations: they stand alone, and the fast code agrees with them."""

import ast
import inspect
import subprocess
import sys

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import denoise_core as dc

from pictures import DTYPES, random_picture, settings_for, white_of

PLAIN = [name for name, each in dc.FILTERS.items() if each.plain]


def copied_out(image, name, **params):
    program = {"noisy": image}
    exec(dc.plain_source(name) + dc.plain_call(image, name, **params), program)
    return program["result"], program["exact"]


def test_every_windowed_filter_has_a_plain_definition_and_an_explanation():
    assert [
        name for name, each in dc.FILTERS.items() if each.windowed and not (each.plain and each.explain)
    ] == []


@pytest.mark.parametrize("name", PLAIN)
@settings(max_examples=20)
@given(data=st.data())
def test_the_plain_source_copied_out_gives_the_filters_pixels(name, data):
    shape = data.draw(st.sampled_from([(1, 1), (2, 9), (10, 8), (6, 5, 3)]))
    dtype, seed, impulses = (data.draw(st.sampled_from(each)) for each in (DTYPES, range(50), (0, 0.3, 0.9)))
    image, params = random_picture(shape, dtype, seed, impulses), data.draw(settings_for(dc.FILTERS[name]))
    expected, (result, exact) = dc.denoise(image, name, **params), copied_out(image, name, **params)
    assert result.dtype == image.dtype
    white = white_of(dtype)
    if white > 1 and dc.FILTERS[name].windowed and dc.FILTERS[name].by_channel:
        np.testing.assert_array_equal(result, expected)
    else:  # sums in float32
        np.testing.assert_allclose(
            exact.clip(0, white), expected, rtol=0, atol=0.5 * (white > 1) + 2e-5 * white
        )


def test_the_source_runs_where_numpy_alone_can_be_imported(tmp_path, face):
    noisy = dc.add_noise(face[60:88, 60:84], "mixed")
    np.save(tmp_path / "noisy.npy", noisy)
    for name in PLAIN:
        source = dc.plain_source(name)
        imports = [
            ast.unparse(node)
            for node in ast.walk(ast.parse(source))
            if isinstance(node, ast.Import | ast.ImportFrom)
        ]
        assert imports == ["import numpy as np"]
        saving = f"noisy = np.load('noisy.npy')\n{dc.plain_call(noisy, name)}np.save('{name}.npy', result)"
        (tmp_path / f"{name}_copy.py").write_text(source + saving, encoding="utf-8")
    subprocess.run(
        [sys.executable, "-c", "; ".join(f"import {name}_copy" for name in PLAIN)], cwd=tmp_path, check=True
    )
    for name in PLAIN:
        gaps = np.abs(np.load(tmp_path / f"{name}.npy").astype(int) - dc.denoise(noisy, name))
        assert gaps.max() <= 1 and gaps.mean() < 0.003, name


@pytest.mark.parametrize("name", PLAIN)
def test_the_definitions_defaults_are_the_declared_ones(name):
    arguments = inspect.signature(dc.FILTERS[name].plain).parameters
    for each in dc.FILTERS[name].params:
        assert each.default is None or arguments[each.name].default == each.default


def test_worked_example():
    """Sorted: 0 10 20 30 40 60 70 80 255."""
    window = np.array([[10, 20, 30], [40, 255, 60], [70, 80, 0]], np.uint8)
    by_hand = {
        "arithmetic_mean": 565 / 9,
        "geometric_mean": 0,
        "median": 40,
        "midpoint": 127.5,
        "alpha_trimmed_mean": 310 / 7,
        "kernel": (10 + 30 + 70 + 2 * (20 + 40 + 60 + 80) + 4 * 255) / 16,
        "adaptive_median": 40,
        "conservative": 80,
    }
    for name, value in by_hand.items():
        assert dc.FILTERS[name].plain(window)[1, 1] == pytest.approx(value)
        assert dc.denoise(window, name)[1, 1] == round(value)


@pytest.mark.parametrize("name", [name for name, each in dc.FILTERS.items() if each.layers])
def test_layers_cover_the_picture_and_keep_to_their_span(name, face):
    noisy = dc.add_noise(face[:40, :50], "salt_pepper", density=0.6)
    made = dc.layers(noisy, name)
    for layer in dc.FILTERS[name].layers:
        low, high = layer.span(dc.resolve_params(noisy, name))
        assert made[layer.name].shape == noisy.shape
        assert low <= made[layer.name].min() <= made[layer.name].max() <= high
