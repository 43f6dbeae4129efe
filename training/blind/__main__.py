"""`python -m training.blind FOLDER PAIRS` trains the blind network. Run it again to resume."""

from ..command import options_for
from .examples import ExampleMix
from .loop import train
from .objective import weights_from_network

if __name__ == "__main__":
    options = options_for("python -m training.blind", __doc__, steps=32_000, further_steps=3_400)
    train("blind", ExampleMix, weights_from_network, gate_weight=0.5, **options)
