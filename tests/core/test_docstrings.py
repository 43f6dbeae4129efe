"""Every public function, filter and noise names its parameters and has an example that runs."""

import doctest
import inspect
import pkgutil
import re
from importlib import import_module

import numpy as np
import pytest

import denoise_core as dc

DOCUMENTED = {
    **{name: getattr(dc, name) for name in dc.__all__ if inspect.isfunction(getattr(dc, name))},
    **{f"filter {name}": getattr(dc.filters, name) for name in dc.filters.__all__},
    **{f"noise {name}": getattr(dc.noises, name) for name in dc.NOISES},
}


@pytest.mark.parametrize("name", DOCUMENTED)
def test_parameters_are_listed_and_the_example_runs(name, tmp_path, monkeypatch):
    text = inspect.getdoc(DOCUMENTED[name]) or ""
    arguments = list(inspect.signature(DOCUMENTED[name]).parameters)
    section = text.partition("Parameters\n----------\n")[2].partition("\n\n")[0]
    listed = re.findall(
        r"\w+", " ".join(line.partition(":")[0] for line in section.splitlines() if line[0] != " ")
    )
    assert [each for each in arguments if each not in listed] == []

    monkeypatch.chdir(tmp_path)
    example = doctest.DocTestParser().get_doctest(text, {"dc": dc, "np": np}, name, None, 0)
    failed, tried = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS, verbose=False).run(example)
    assert tried and not failed


def other_examples():
    """Those of all the other functions and classes in the three packages."""
    known, finder = {inspect.getdoc(each) for each in DOCUMENTED.values()}, doctest.DocTestFinder()
    for package in ("denoise_core", "denoise_files", "denoise_homework"):
        for found in pkgutil.walk_packages(import_module(package).__path__, f"{package}."):
            for test in finder.find(module := import_module(found.name), extraglobs={"dc": dc, "np": np}):
                if (
                    test.examples
                    and inspect.getdoc(getattr(module, test.name.split(".")[-1], None)) not in known
                ):
                    yield test


@pytest.mark.parametrize("example", list(other_examples()), ids=lambda each: each.name)
def test_every_other_example_runs(example, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert not doctest.DocTestRunner(optionflags=doctest.ELLIPSIS, verbose=False).run(example).failed
