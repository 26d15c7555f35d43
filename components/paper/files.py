"""The paper page as files."""

from components.paper import report
from components.standalone import standalone
from hybridan.export import to_csv
from hybridan.paper import tabulate

_EXPLORER = "http://127.0.0.1:8050/"  # where `hybridan serve` puts it


def paper_files(results: report.Results, seed: int) -> dict[str, str]:
    """Each file's text, by its name."""
    body = report.document(report.fragments(results), seed, root=_EXPLORER)
    page = standalone("hybridan", body, report.figures(results), seed)
    tables = {f"{name}.csv": to_csv(rows) for name, rows in tabulate(results, seed).items()}
    return {"paper.html": page} | tables
