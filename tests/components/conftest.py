import json

import pytest
from plotly.io.json import to_json_plotly

from app import PAGES
from components.live import answer


@pytest.fixture
def final(cache):
    """Ask as the gate does until the page is done, and give the last answer as JSON would."""

    def ask(query, page="", **changes):
        request = {"page": page, "query": query, "changes": changes, "refining": True}
        while not (reply := answer(request, PAGES, cache))["done"]:
            pass
        return json.loads(to_json_plotly(reply))

    return ask
