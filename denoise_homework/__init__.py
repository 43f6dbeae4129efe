"""Checking someone's result against a filter.

`verdict` compares the two, and `causes` looks for the reason in two ways:

- `search` and `jpeg` make common `mistakes` on purpose, in a `simulation`, until one gives their picture.
- `measuring` finds out what their program did: which of the `models` and `variants` gives the interior,
  how closely (`agreement`, `tone`), and what happens at the `frame`. `kernels`, `ranks` and `places`
  describe a result that no model gives, and `unexplained` one that nothing does.

`chains` checks the steps of a chain. `readings`, `submission`, `forms` and `greys` first bring their
result to the picture's units and shape.
"""

from .check import Check
from .kernels import Kernel
from .verdict import check_in_grey, check_work

__all__ = ["Check", "Kernel", "check_in_grey", "check_work"]
