"""Every filter and noise is a real function, and the same as the call by name."""

import inspect
import pickle

import numpy as np
import pytest

import denoise_core as dc


@pytest.mark.parametrize("name", dc.filters.__all__)
def test_a_filters_function_equals_the_call_by_name(face, name):
    noisy, function = dc.noises.mixed(face[:40, :48]), getattr(dc.filters, name)
    np.testing.assert_array_equal(function(noisy), dc.denoise(noisy, name))
    arguments = list(inspect.signature(function).parameters.values())
    assert [(each.name, each.default) for each in arguments[1:]] == [
        (each.name, each.default) for each in dc.FILTERS[name].params
    ]
    assert all(each.annotation is not each.empty for each in arguments)
    assert pickle.loads(pickle.dumps(function)) is function  # so that a process pool can run it


@pytest.mark.parametrize("name", dc.NOISES)
def test_a_noises_function_equals_the_call_by_name(face, name):
    level, function = dc.NOISES[name].levels[1], getattr(dc.noises, name)
    expected = dc.add_noise(face, name, 5, **{dc.NOISES[name].level.name: level})
    np.testing.assert_array_equal(function(face, level, seed=5), expected)
    assert not np.array_equal(function(face, level, seed=6), expected)


def test_arguments_are_taken_by_position_or_by_name_and_are_checked(camera):
    expected = dc.denoise(camera, "median", size=5, border="zero")
    np.testing.assert_array_equal(dc.filters.median(camera, 5, "zero"), expected)
    np.testing.assert_array_equal(dc.filters.median(border="zero", image=camera, size=5), expected)
    assert dc.noises.gaussian(camera / 255, 50, clip=False).min() < 0
    with pytest.raises(ValueError, match="size must be an odd number"):
        dc.filters.median(camera, size=4)
    with pytest.raises(TypeError, match=r"median\(\) .*'radius'. It takes image, size, border"):
        dc.filters.median(camera, radius=4)


def test_help_describes_each_parameter():
    assert (
        "size : an odd number, or a pair of them (rows, cols), from 1 to 255, in pixels"
        in dc.filters.median.__doc__
    )
    assert "By default it is estimated from the picture" in " ".join(dc.filters.wiener.__doc__.split())
    assert dir(dc.filters) == sorted(name for name, each in dc.FILTERS.items() if each.family != "Your own")


@pytest.mark.parametrize("call", ["label_of", "choice_text", "changed", "sweep_cell"])
def test_a_misspelt_filter_is_refused_with_a_suggestion(face, call):
    pictures = (face, face) if call == "sweep_cell" else ()
    with pytest.raises(ValueError, match="Did you mean 'median'"):
        getattr(dc, call)(*pictures, "medain", {})


def test_floats_from_0_to_255_are_refused_by_the_noise_estimate(camera):
    with pytest.raises(ValueError, match="Divide it by 255"):
        dc.estimate_sigma(dc.noises.gaussian(camera).astype(float))


def test_a_function_in_place_of_a_name_gets_advice(camera):
    with pytest.raises(ValueError, match="Give the filter by its name here: 'median'"):
        dc.denoise(camera, dc.filters.median)


def test_a_spectrum_refuses_floats_up_to_255(camera):
    with pytest.raises(ValueError, match="255"):
        dc.spectrum(camera.astype(float))
