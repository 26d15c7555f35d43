"""The paper's results, computed again: its figures, its claims, and its ways to compute Q."""

from collections.abc import Callable, Mapping
from typing import Any

from hybridan.export import Row
from hybridan.paper import appendix_claims, discussion_claims, theory_claims
from hybridan.paper.bench import Bench
from hybridan.paper.charts import CHARTS
from hybridan.paper.methods import compare_methods

CLAIMS = {
    "Propositions and remarks": theory_claims.CLAIMS,
    "Section IV and the Conclusion": discussion_claims.CLAIMS,
    "Appendixes": appendix_claims.CLAIMS,
}
_EVERY_CLAIM = [claim for group in CLAIMS.values() for claim in group]

STUDIES: dict[str, Callable[[Bench], Any]] = {
    **{chart.study: chart.series for chart in CHARTS},
    **{claim.key: claim.examine for claim in _EVERY_CLAIM},
    "methods": compare_methods,
}
"""Everything to compute, in the order in which a reader meets it."""


def tabulate(results: Mapping[str, Any], seed: int) -> dict[str, list[Row]]:
    """The results of all the studies as tables, by name."""
    claims = [row for claim in _EVERY_CLAIM for row in claim.rows(results[claim.key], seed)]
    methods = [trial.row(seed) for trial in results["methods"]]
    charts = {chart.key: chart.rows(results[chart.study], seed) for chart in CHARTS}
    return charts | {"claims": claims, "methods": methods}
