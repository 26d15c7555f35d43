"""A warning when an Eve who keeps the prefix would do much better than the chosen one."""

from typing import Any

from components.text import measured
from hybridan import Estimate, Scenario
from hybridan.lab import Lab
from hybridan.link_options import fits_page
from hybridan.results import Averages

DRAWS = 8
_OVERSTATED = 1.1


def caution(scenario: Scenario, trials: int, lab: Lab) -> list[Any]:
    """The warning, or nothing. It raises `OutOfTime` until its draws are in."""
    stronger = scenario.at("eve", "full_block")
    if scenario == stronger or not scenario.theta:
        return []
    if not fits_page(stronger):
        return ["Too large to check against an Eve who keeps the prefix."]
    secrecy = Averages.of(lab.rates(range(trials), [scenario], [stronger])).secrecy
    chosen, full = secrecy[0], secrecy[1]
    gap = Estimate(chosen.samples - full.samples)
    if chosen.mean > _OVERSTATED * full.mean and gap.mean > gap.ci95:
        return ["⚠ Overstated: an Eve who keeps the prefix leaves ", measured(full), "."]
    return []
