"""Scenarios worth starting from."""

from hybridan.link import Link
from hybridan.scenario import Scenario

PRESETS = {
    "The paper's settings": Link(),
    "Figure 2": Link(scenario=Scenario(n_a=4, n_e=4), x="n_e"),
    "Figure 3": Link(scenario=Scenario(n_a=20), x="theta"),
    "Figure 4": Link(scenario=Scenario(n_a=20), x="alpha"),
    "Single antennas": Link(scenario=Scenario(n_a=1, n_b=1, n_e=1, n_s=1, alpha=0)),
    "Massive MIMO": Link(scenario=Scenario(n_a=128, n_e=4)),
    "A strong Eve": Link(scenario=Scenario(n_a=4, n_e=4)),
}
