"""`python -m training.blind.further FOLDER PAIRS` trains the shipped blind network further.

Use it after adding examples to the mix. Its low rate keeps what the network has learnt.
Run the command again to resume.
"""

from ..command import options_for
from .examples import Source
from .loop import Schedule, train
from .objective import weights_from_blind_network

if __name__ == "__main__":
    options = options_for("python -m training.blind.further", __doc__, steps=6_000, blind=True)
    options["seed"] += 1  # the first training has seen the examples of its own seed
    schedule = Schedule(rate=0.0007, early_steps=0, wide_from=0.8)
    train("blind_further", Source, weights_from_blind_network, schedule, gate_weight=0.5, **options)
