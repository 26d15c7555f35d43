import re

from pytest import approx

from app import PAGES
from components.live import answer
from components.standalone import to_html
from hybridan.link import Link
from tests.components.reading import traces


def test_it_answers_at_once_and_its_links_open_the_same_curve(cache, final):
    request = {"page": "paper", "query": "seed=1&trials=2", "changes": {}, "refining": False}
    while not traces(reply := answer(request, PAGES, cache), "plot-fig4"):
        pass
    assert not reply["done"] and "…" in to_html(reply["fragments"]["claims-2"])

    links = re.findall(
        r'href="\./\?([^"]*x=alpha[^"]*)"', to_html(PAGES["paper"].layout(Link(seed=1)))
    )
    line = traces(final(links[1].replace("&amp;", "&") + "&trials=2"))["secrecy"]
    on_paper = traces(reply, "plot-fig4")["secrecy_1"]["y"][4]
    assert dict(zip(line["x"], line["y"], strict=True))[0.4] == approx(on_paper, abs=1e-10)
