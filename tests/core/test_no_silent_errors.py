"""A call that would give a wrong number is refused, or warns. Other warnings fail every test."""

import inspect
import warnings

import numpy as np
import pytest
from PIL import Image
from scipy import ndimage
from skimage.restoration import denoise_wavelet

import denoise_core as dc

CLEAN = dc.sample("camera")[100:164, 180:244]
NOISY = dc.add_noise(CLEAN, "gaussian")
SIGNED = CLEAN / 127.5 - 1


@pytest.fixture
def plugin(monkeypatch):
    def run(function, image):
        monkeypatch.setitem(dc.FILTERS, "mine", None)  # so that it is removed afterwards
        del dc.FILTERS["mine"]
        dc.register(lambda image: function(image), name="mine")
        return dc.denoise(image, "mine")

    return run


def smooth(image):
    return ndimage.uniform_filter(image * 1.0, 3)


@pytest.mark.parametrize(
    ("function", "image", "advice"),
    [
        (lambda image: denoise_wavelet(image / 255), NOISY, "multiply them by 255"),
        (lambda image: smooth(image) / 200, NOISY, "multiply them by 255"),
        (lambda image: smooth(image) / 255, NOISY // 40, "multiply them by 255"),
        (lambda image: smooth(image) / 127.5 - 1, NOISY, r"\(result \+ 1\) / 2 \* 255"),
        (lambda image: smooth(image) * 2 - 1, NOISY / 255, r"\(result \+ 1\) / 2"),
        (lambda image: smooth(image) * 255, NOISY / 255, "white seems to be 255"),
        (lambda image: smooth(image) / 255, NOISY / 255, "Do not scale"),
        (lambda image: dc.convert(image, np.uint16), NOISY, "white seems to be 65535"),
        (lambda image: dc.convert(image, np.uint8), NOISY * np.uint16(257), "uint8 values"),
        (lambda image: smooth(image).astype(np.uint8), NOISY * np.uint16(16), "uint8 values"),
        (lambda image: smooth(image) / 257, NOISY * np.uint16(257), "white seems to be 255"),
        (lambda image: smooth(image) / 255, NOISY * 1.0, "values up to 249"),
        (lambda image: np.ma.masked_greater(smooth(image), 99), NOISY, "masked array"),
    ],
)
def test_a_plugin_on_another_scale_is_refused(plugin, function, image, advice):
    with pytest.raises(dc.PluginError, match=advice):
        plugin(function, image)


def test_a_plugin_that_cuts_everything_to_zero_warns(plugin):
    with pytest.warns(UserWarning, match="only zeros"):
        plugin(lambda image: (smooth(image) / 256).astype(np.uint8), NOISY)


def test_a_plugin_that_returns_8_bits_for_12_warns(plugin):
    with pytest.warns(UserWarning, match="8 bits"):
        plugin(lambda image: smooth(image) / 4095 * 255, NOISY * np.uint16(16))


@pytest.mark.parametrize(
    ("function", "image"),
    [
        (lambda image: smooth(image).astype(np.uint16).view(np.int16), NOISY * np.uint16(257)),
        (lambda image: smooth(image) / 16, NOISY * np.uint16(257)),
        (lambda image: smooth(image) * 16, NOISY),
        (lambda image: smooth(image) * 50, NOISY / 255),
    ],
)
def test_a_plugin_that_changes_an_even_picture_warns(plugin, function, image):
    with pytest.warns(UserWarning, match="turns an even picture"):
        plugin(function, image)


def test_a_plugin_may_remove_the_background(plugin):
    result = plugin(lambda image: ndimage.white_tophat(image, 15), NOISY)
    np.testing.assert_array_equal(result, ndimage.white_tophat(NOISY, 15))


def test_a_plugin_may_rightly_blacken_a_picture(plugin):
    stars = dc.add_noise(np.ones((64, 64), np.uint8), "salt", density=0.6)
    result = plugin(lambda image: ndimage.minimum_filter(image, 5), stars)
    np.testing.assert_array_equal(result, np.ones_like(stars))


ODD = {
    "a list": CLEAN.tolist(),
    "a PIL image": Image.fromarray(CLEAN),
    "nothing": None,
    "a mask": np.ma.masked_greater(CLEAN, 150),
    "masked NaN": np.ma.masked_invalid(np.where(CLEAN > 150, np.nan, 0.5)),
    "complex": CLEAN + 0j,
}
PICTURES = {"image", "clean", "noisy", "other", "theirs", "region", "picture"}
OTHERS = {
    "filter": "median",
    "noise": "salt",
    "row": 0,
    "col": 0,
    "plane": 0,
    "dtype": np.uint16,
    "format": "PNG",
    "params": {},
    "steps": ["median"],
    "diagnosis": dc.Diagnosis("none", 0, ""),
}


def places_for_a_picture():
    named = ((dc, dir(dc)), (dc.filters, dc.filters.__all__), (dc.noises, dc.noises.__all__))
    for function in set(
        filter(inspect.isfunction, (getattr(own, each) for own, names in named for each in names))
    ):
        for name in PICTURES & set(inspect.signature(function).parameters):
            yield pytest.param(function, name, id=f"{function.__module__}.{function.__name__}-{name}")


@pytest.mark.parametrize(("function", "name"), sorted(places_for_a_picture(), key=lambda each: each.id))
def test_every_public_function_refuses_the_same_odd_pictures(function, name, tmp_path):
    picture = dc.Picture(CLEAN) if function is dc.on_one_scale else CLEAN
    known = OTHERS | dict.fromkeys(PICTURES, picture) | {"path": tmp_path / "a.png", "pictures": {"a": CLEAN}}
    declared = inspect.signature(function).parameters
    required = (key for key, each in declared.items() if each.default is each.empty)
    needed = {key: known[key] for key in required if declared[key].kind is not inspect.Parameter.VAR_KEYWORD}
    for odd in ODD.values():
        if odd is not None or declared[name].default is not None:
            with pytest.raises(ValueError, match=r"NumPy array|masked array|complex128|takes a Picture"):
                result = function(**needed | {name: odd})
                next(result) if inspect.isgenerator(result) else None


def test_nan_is_converted_only_to_floats():
    values = np.array([[0.5, np.nan]])
    np.testing.assert_array_equal(dc.convert(values, np.float32), np.float32(values), strict=True)
    with pytest.raises(ValueError, match="holds NaN"):
        dc.convert(values, np.uint8)


def test_a_masked_array_with_nothing_masked_is_an_array():
    result = dc.denoise(np.ma.masked_array(NOISY), "median")
    np.testing.assert_array_equal(result, ndimage.median_filter(NOISY, 3))


@pytest.mark.parametrize("sample", ["camera", "text", "coins", "chelsea", "cell"])
def test_floats_from_minus_one_to_one_are_recognised(sample):
    clean = dc.sample(sample)
    signed = clean / 127.5 - 1
    for refused in (lambda: dc.psnr(signed, signed * 0.9), lambda: dc.add_noise(signed, "gaussian")):
        with pytest.raises(ValueError, match=r"\(image \+ 1\) / 2"):
            refused()
    with pytest.warns(UserWarning, match="black is -1"):
        dc.psnr(clean, signed)


@pytest.mark.parametrize(
    "call",
    [
        dc.count_extremes,
        dc.diagnose,
        dc.encode_image,
        dc.estimate_sigma,
        dc.filters.geometric_mean,
        lambda image: dc.convert(image, np.uint8),
        lambda image: dc.filters.nlm(image, h=10),
    ],
)
def test_other_calls_warn_of_those_floats_at_the_users_line(call):
    with pytest.warns(UserWarning, match="black is -1") as caught:
        call(SIGNED)
    assert caught[0].filename == __file__


@pytest.mark.parametrize(
    ("image", "advice"),
    [(dc.sample("brick") / 127.5 - 1, "black is -1"), (dc.sample("camera") / 127.5, "its own white")],
)
def test_floats_that_would_lose_wide_areas_to_clipping_warn(image, advice):
    for call in (
        lambda: dc.add_noise(image, "gaussian"),
        lambda: dc.psnr(image, image),
        lambda: dc.encode_image(image),
    ):
        with pytest.warns(UserWarning, match=advice):
            call()


@pytest.mark.parametrize("noise", ["gaussian", "uniform", "exponential", "speckle"])
def test_unclipped_noise_is_not_taken_for_them(noise):
    with warnings.catch_warnings(action="error"):
        for clean in (CLEAN / 255, CLEAN / 2000):
            noisy = dc.add_noise(clean, noise, sigma=75, clip=False)
            assert dc.estimate_sigma(noisy) > 0 and dc.psnr(clean, dc.filters.minimum(noisy, 5)) > 0


@pytest.mark.parametrize("other", [NOISY.astype(np.uint16), NOISY / 255**2])
def test_scoring_on_two_scales_warns(other):
    with pytest.warns(UserWarning, match="different scales"):
        dc.psnr(CLEAN, other)


@pytest.mark.parametrize("image", [NOISY, NOISY / 255, NOISY * np.uint16(257)])
def test_a_share_of_white_gets_a_hint_about_grey_levels(image):
    for declared, run in ((dc.NOISES, dc.add_noise), (dc.FILTERS, dc.denoise)):
        for name, each in declared.items():
            for parameter in (each for each in each.params if each.unit == "grey levels"):
                with pytest.warns(UserWarning, match=f"{parameter.name} is in grey levels.* give 20\\."):
                    run(image[:32, :32], name, **{parameter.name: 20 / 255})


def test_the_hint_is_given_for_a_dark_photo_and_for_16_bit_counts():
    with pytest.warns(UserWarning, match="give 2.55"):
        dc.add_noise(CLEAN // 8 / 255, "gaussian", sigma=0.01)
    with pytest.warns(UserWarning, match="h is in grey levels.* give 10\\."):
        dc.filters.nlm(NOISY[:32, :32] * np.uint16(257), h=2570)


def test_small_strengths_that_suit_the_picture_get_no_hint():
    dim = CLEAN * np.uint16(16)
    with warnings.catch_warnings(action="error"):
        dc.add_noise(dim, "gaussian", sigma=0.2)
        noisy = dc.add_noise(dim, "gaussian", sigma=0.3)
        assert dc.psnr(dim, dc.filters.dct(noisy, sigma=0.3)) > dc.psnr(dim, noisy)
        flat = np.full((32, 32), 99, np.uint8)
        waves = dc.add_noise(CLEAN / 2000, "periodic", amplitude=90, period=30, clip=False)
        assert dc.mse(waves, CLEAN / 2000) == pytest.approx(90**2 / 2, rel=0.1)
        assert (dc.denoise(flat, "nlm", **dc.resolve_params(flat, "nlm")) == 99).all()
