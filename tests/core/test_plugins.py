import json
import sys
from typing import Literal

import cv2
import numpy as np
import pytest
from scipy import ndimage

import denoise_core as dc
from denoise_core import support

from pictures import random_picture


@pytest.fixture(autouse=True)
def nothing_stays_registered(monkeypatch):
    monkeypatch.setattr(sys, "path", list(sys.path))
    filters = dict(dc.FILTERS)
    yield
    dc.FILTERS.clear()
    dc.FILTERS.update(filters)
    dc.PLUGIN_PROBLEMS.clear()


def opening(image, size: int = 3):
    """Removes bright specks.

    More words.
    """
    return ndimage.grey_opening(image, (size, size, 1)[: image.ndim])


def test_a_registered_function_is_a_filter_everywhere(face):
    assert dc.register(opening) is opening
    declared = dc.FILTERS["opening"]
    assert (declared.label, declared.summary, declared.plain) == (
        "Opening",
        "Removes bright specks.",
        opening,
    )
    noisy = dc.add_noise(face, "salt", density=0.7)
    np.testing.assert_array_equal(dc.denoise(noisy, "opening", size=5), opening(noisy, 5))
    np.testing.assert_array_equal(dc.denoise_tiled(noisy, "opening", tile=16), opening(noisy))
    assert dc.parse_choice("opening:size=7") == ("opening", {"size": 7})
    assert dc.tune(face, noisy, "opening").params["size"] > 3
    row = dc.sweep({"face": face}, "salt", [0.7], ["opening"]).iloc[1]
    assert (row.psnr, json.loads(row.params_used)) == (dc.psnr(face, opening(noisy)), {"size": 3})
    assert dc.explain(noisy, "opening", 2, 3).output.tolist() == opening(noisy)[2, 3].tolist()
    assert dc.check_work(noisy, opening(noisy, 5), "opening").mistakes == ["parameter"]


def test_controls_follow_the_signature():
    @dc.register(label="Mine", params=[dc.Parameter("cut", "Cut", "float", 5.0, unit=dc.GREY_LEVELS)])
    def mine(
        image, size=3, rounds=2, gain: float = 1, wide=False, way: Literal["a", "b"] = "b", note="", cut=5.0
    ):
        seen.append((image.dtype, image.shape, cut, note))
        return image

    seen, params = [], dc.FILTERS["mine"].params
    assert [(each.kind, each.shown) for each in params] == [
        ("int", True),
        ("int", True),
        ("float", True),
        ("flag", True),
        ("choice", True),
        ("any", False),
        ("float", True),
    ]
    assert (params[0].step, params[1].step, params[4].choices) == (2, 1, ("a", "b"))
    dc.denoise(np.zeros((2, 2, 3), np.uint16), "mine", note="x")
    assert seen == [(np.uint16, (2, 2, 3), 5 * 257, "x")]


def test_the_input_is_safe_and_the_result_is_rounded_and_clipped():
    @dc.register
    def vandal(image):
        result = image.astype(int) * 2 - 10
        image[:] = 0
        return result

    image = np.uint8([[1, 100, 200]])
    assert dc.denoise(image, "vandal").tolist() == [[0, 190, 255]] and image.any()


@pytest.mark.parametrize(
    ("function", "message"),
    [
        (lambda image: 1 / 0, r"test_plugins.py, line \d+: ZeroDivisionError"),
        (lambda image: sys.exit(), "SystemExit"),
        (lambda image: None, "`return` is missing"),
        (lambda image: image[1:], r"shape \(8, 9\)"),
        (lambda image: image > 5, "bool"),
        (lambda image: image * np.nan, "NaN"),
        (lambda image: image / 255, "multiply them by 255"),
    ],
)
def test_a_failure_names_its_cause_and_the_other_filters_go_on(function, message):
    dc.register(function, name="broken")
    image = random_picture((9, 9))
    with pytest.raises(dc.PluginError, match=message):
        dc.denoise(image, "broken")
    table = dc.sweep({"x": image}, "salt", [0.1], ["broken", "median"])
    assert table.psnr.isna().tolist() == table.error.notna().tolist() == [False, True, False]


def test_tuning_passes_over_values_that_the_function_refuses(face):
    @dc.register
    def small(image, size=3):
        assert size <= 5
        return opening(image, size)

    assert [size for size, _ in dc.tune(face, face, "small").curves["size"]] == [3, 5]


@pytest.mark.parametrize(
    ("function", "details", "message"),
    [
        (opening, {"name": "median"}, "own names"),
        (lambda image: image, {}, "name="),
        (lambda image, size: image, {"name": "x"}, "size needs a default"),
        (lambda image, tile=3: image, {"name": "x"}, "another name"),
        (lambda: 0, {"name": "x"}, "first argument"),
        (opening, {"lable": "x"}, "lable"),
        ("opening", {}, "takes a function"),
    ],
)
def test_what_cannot_be_registered_is_refused(function, details, message):
    with pytest.raises(ValueError, match=message):
        dc.register(function, **details)


GOOD = "@dc.register\ndef good(image):\n    return image\n"


@pytest.mark.parametrize(
    ("text", "problem", "registered"),
    [
        (GOOD, None, True),
        (GOOD + "import nowhere", "mine.py, line 5: ModuleNotFoundError", True),
        (GOOD + "exit(3)", "mine.py, line 5: SystemExit", True),
        ("@dc.register\ndef bad(image, size): ...\n" + GOOD, "mine.py, line 2: The parameter size", True),
        (GOOD + "def (", "mine.py, line 5: SyntaxError", False),
        ("def good(image): ...", "registers no filter", False),
    ],
)
def test_a_files_errors_are_told_with_their_line(tmp_path, text, problem, registered):
    (tmp_path / "mine.py").write_text(f"import denoise_core as dc\n{text}")
    for _ in range(2):
        problems = dc.load_plugin(tmp_path / "mine.py")
        assert [problem in each for each in problems] == [True] * bool(problem)
        assert (problems, "good" in dc.FILTERS) == (dc.PLUGIN_PROBLEMS, registered)


def test_a_missing_file_is_refused(tmp_path):
    with pytest.raises(ValueError, match="Cannot read the plugin"):
        dc.load_plugin(tmp_path / "missing.py")


def for_grey(image, size=3):
    height, width = image.shape
    padded = np.pad(image, size // 2, "symmetric")
    return np.array(
        [[np.median(padded[y : y + size, x : x + size]) for x in range(width)] for y in range(height)]
    )


def for_colour(image, size=3):
    return np.dstack([ndimage.median_filter(image[:, :, channel], size) for channel in range(3)])


def mixing_channels(image, size=3):
    return ndimage.median_filter(image, size)


def with_one_channel(image, size=3):
    return for_grey(image, size)[..., None]


def colour_to_grey(image, size=3):
    return ndimage.median_filter(image[:, :, 1], size)


@pytest.mark.parametrize(
    "function", [for_grey, for_colour, mixing_channels, with_one_channel, colour_to_grey]
)
def test_a_function_for_grey_or_for_colour_works_on_both(function, face):
    dc.register(function, name="theirs")
    for picture in (face[:20, :24], face[:20, :24, 0]):
        np.testing.assert_array_equal(
            dc.denoise(picture, "theirs", size=5), dc.denoise(picture, "median", size=5)
        )


def test_a_function_that_means_to_mix_channels_is_left_alone(face):
    dc.register(lambda image: image[..., ::-1] if image.ndim == 3 else image, name="swap")
    dc.register(mixing_channels, by_channel=False)
    np.testing.assert_array_equal(dc.denoise(face, "swap"), face[..., ::-1])
    np.testing.assert_array_equal(dc.denoise(face, "mixing_channels"), ndimage.median_filter(face, 3))


def test_a_cropped_result_gets_advice_also_in_colour(face):
    dc.register(lambda image: for_grey(image)[2:-2, 2:-2], name="cropped")
    with pytest.raises(dc.PluginError, match=r"cropped off.*np\.pad\(channel, 2,"):
        dc.denoise(face[:12, :12], "cropped")


def test_overflow_in_uint8_is_warned_of(face):
    dc.register(lambda image: (image + np.roll(image, 1, 0)) / 2, name="wraps")
    dc.register(lambda image: (image / 1 + np.roll(image, 1, 0)) / 2, name="sound")
    with pytest.warns(RuntimeWarning, match="wraps overflows in uint8"):
        dc.denoise(face, "wraps")
    dc.register(lambda image: abs(image - cv2.medianBlur(image, 3)), name="with_opencv")
    assert support.Method.of("with_opencv").warnings
    assert not support.Method.parse("sound then median").warnings


@pytest.mark.parametrize("name", ["m", "s", "sMax", "S_max", "kSize", "win"])
def test_windows_stay_odd_in_tuning(name):
    exec(f"def windowed(image, {name}=7): return image", made := {})
    dc.register(made["windowed"])
    assert {each % 2 for each in dc.FILTERS["windowed"].params[0].tries} == {1}


def test_a_parameter_may_be_called_part(face):
    dc.register(lambda image, part=0.5: image * part, name="dimmed")
    assert dc.tune(face // 4, face, "dimmed", part=0.4).params == {"part": 0.25}


@pytest.mark.parametrize("encoding", ["utf-16", "utf-16-le", "utf-8-sig"])
def test_a_file_saved_by_notepad_loads(tmp_path, encoding):
    source = (
        "import denoise_core as dc\r\n@dc.register\r\ndef noted(image):\r\n    'σ'\r\n    return image\r\n"
    )
    (tmp_path / "mine.py").write_bytes(source.encode(encoding))
    assert dc.load_plugin(tmp_path / "mine.py") == [] and dc.FILTERS["noted"].summary == "σ"
