"""What every page owes its readers. `visit` also fails on a console error or a foreign request."""

import pytest
from axe_playwright_python.sync_playwright import Axe

from tests.browser.driver import PHONE

SMALL = "n_fft=8&n_cp=2&nu=2&trials=2"
PATHS = [
    f"/?{SMALL}&pins=n_a:4,n_fft:16&theta=2",
    f"/power?{SMALL}",
    f"/design?{SMALL}&target=5",
    "/signals",
    "/learn?step=3&guess=1&trials=8",
    "/paper?trials=2&seed=1",
]
OPEN_EVERYTHING = "document.querySelectorAll('details').forEach((each) => each.open = true)"
CONTROLS = """[...document.querySelectorAll(
    "a[href], button, summary, [role=slider], .box input, input[type=radio]:checked")]
  .filter((each) => each.checkVisibility() && !each.closest(".modebar"))"""


def serious_findings(page):
    violations = Axe().run(page).response["violations"]
    return [
        (each["id"], [node["html"][:150] for node in each["nodes"][:4]])
        for each in violations
        if each["impact"] in ("serious", "critical")
    ]


@pytest.mark.parametrize("path", PATHS, ids=lambda path: path.split("?")[0])
def test_keyboard_both_themes_and_a_phone(visit, path):
    page = visit(path).page
    page.evaluate(OPEN_EVERYTHING)
    count = page.evaluate(f"(window.unreached = new Set({CONTROLS})).size")
    page.evaluate("document.addEventListener('focusin', ({target}) => unreached.delete(target))")
    for _ in range(count + 20):
        page.keyboard.press("Tab")
    assert page.evaluate("[...unreached].map((each) => each.outerHTML)") == []

    for _ in ("light", "dark"):
        assert serious_findings(page) == []
        page.get_by_label("Switch light and dark").press("Enter")
        page.wait_for_timeout(300)

    page.set_viewport_size(PHONE["viewport"])
    page.wait_for_function("document.documentElement.scrollWidth <= 390", timeout=20_000)


@pytest.mark.parametrize("scheme", ["light", "dark"])
def test_the_share_dialog_is_accessible_too(visit, scheme):
    page = visit(PATHS[0], color_scheme=scheme, **PHONE).page
    page.locator("#share-open").press("Enter")
    page.wait_for_selector("#share-qr img")
    assert serious_findings(page) == []
    page.keyboard.press("Escape")
    assert page.evaluate("document.activeElement.id") == "share-open"
