"""Section III-B and Appendix A: what each way to compute the precoders leaks, and what it costs."""

from dataclasses import dataclass

from hybridan.export import Row, provenance
from hybridan.paper.appendix_claims import SINGLE_ANTENNAS
from hybridan.paper.bench import Bench, setting
from hybridan.paper.probes import methods_probe
from hybridan.precoding import METHOD
from hybridan.results import Estimate
from hybridan.scenario import Scenario

SCENARIOS = (SINGLE_ANTENNAS, setting(n_a=1, n_s=1, n_e=1, n_fft=256), setting(n_a=3))


@dataclass(frozen=True)
class Trial:
    """One method on one scenario."""

    scenario: Scenario
    method: str
    milliseconds: Estimate
    leakage_db: Estimate | None = None

    def row(self, seed: int) -> Row:
        """This trial as a row of a table."""
        row: Row = {"method": self.method}
        for name in ("leakage_db", "milliseconds"):
            if estimate := getattr(self, name):
                row |= {name: estimate.mean, f"{name}_ci95": estimate.ci95}
        return row | provenance(self.scenario, len(self.milliseconds.samples), seed)


def compare_methods(bench: Bench) -> list[Trial]:
    """Each way to compute Q, and for scale the SVDs that are all that spatial noise needs."""
    trials, count = [], len(METHOD.options)
    for scenario in SCENARIOS:
        found = list(map(Estimate, bench.probe(methods_probe(scenario))))
        for index, words in enumerate(METHOD.options.values()):
            trials.append(Trial(scenario, words, found[count + index], found[index]))
        trials.append(Trial(scenario, "A and B alone, by SVD", found[-1]))
    return trials
