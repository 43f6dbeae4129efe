"""Every public function, filter and noise names its parameters and has an example that runs."""

import doctest
import inspect
import re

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
