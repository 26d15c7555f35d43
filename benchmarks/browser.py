"""How long the page takes to answer a slider, in a real browser and from an empty cache.

Run it with `python -m benchmarks.browser`, on a machine that is doing nothing else.
"""

import statistics

from playwright.sync_api import Page

from tests.harness import chromium, fresh_server

SEEDS = range(5)
MOVES = [  # the link to start from, the slider, the key that moves it one step
    ("the defaults", "", "theta", "ArrowRight"),
    ("the defaults", "", "alpha", "ArrowRight"),
    ("the defaults", "", "n_a", "ArrowRight"),
    ("the defaults", "", "snr_db", "ArrowRight"),
    ("the defaults", "", "n_e", "ArrowRight"),
]
HEAVY_MOVES = [
    ("N_E = 8", "n_e=8", "alpha", "ArrowRight"),
    ("N_E = 16", "n_e=16", "alpha", "ArrowRight"),
]

# Times run from the key press to the frame after the plot, or the status, has changed.
_WATCH = """() => {
  const plot = document.querySelector("#plot .js-plotly-plot");
  const status = document.getElementById("status");
  const exact = () => JSON.stringify(plot.data.filter(
    ({meta}) => meta === "secrecy" || meta === "current").map(({x, y}) => [x, y]));
  const before = exact(), times = window.times = {};
  const since = () => performance.now() - times.start;
  const mark = (name) => requestAnimationFrame(() => times[name] ??= since());
  document.addEventListener("keydown", (event) => times.start = event.timeStamp, true);
  plot.on("plotly_afterplot", () => exact() !== before && mark("first"));
  new MutationObserver(() => status.dataset.state === "done" && mark("done"))
    .observe(status, {attributeFilter: ["data-state"]});
}"""


def time_move(page: Page, url: str, slider: str, key: str, until: str) -> dict[str, float]:
    """Milliseconds to the first new exact curve and to the stopping rule."""
    page.goto(f"{url}&trials=2")
    page.wait_for_selector("#status[data-state=done]")
    page.locator(f"#control-{slider} [role=slider]").focus()
    page.wait_for_timeout(500)
    page.evaluate(_WATCH)
    page.keyboard.press(key)
    page.wait_for_function(f"window.times.{until}", polling=250)
    return page.evaluate("window.times")


def summary(milliseconds: list[float]) -> str:
    """The median and the worst."""
    return f"{statistics.median(milliseconds) / 1000:.2f} s (worst {max(milliseconds) / 1000:.2f})"


def main() -> None:
    with fresh_server() as server, chromium() as browser:
        page = browser.new_page(viewport={"width": 1366, "height": 768})
        print("| from | slider | first exact curve | stopping rule met |\n|---|---|---|---|")
        for number, move in enumerate(MOVES + HEAVY_MOVES):
            words, query, slider, key = move
            until = "done" if move in MOVES else "first"
            links = [f"{server.url}/?{query}&seed={100 * number + seed}" for seed in SEEDS]
            runs = [time_move(page, link, slider, key, until) for link in links]
            done = summary([run["done"] for run in runs]) if move in MOVES else ""
            first = summary([run["first"] for run in runs])
            print(f"| {words} | {slider} | {first} | {done} |", flush=True)


if __name__ == "__main__":
    main()
