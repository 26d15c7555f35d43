"""The hybridan dashboard. Serve it with `gunicorn app:server`, or run `python app.py`."""

import os
from pathlib import Path

from dash import Dash, _dash_renderer

from components import design, explorer, learn, live, paper, power, share, shell, signals
from hybridan.cache import Cache

PAGES = {
    page.path: page
    for page in (explorer.PAGE, power.PAGE, design.PAGE, signals.PAGE, learn.PAGE, paper.PAGE)
}

_dash_renderer._set_react_version("19.2.4")  # dash-mantine-components needs React 19
app = Dash(
    __name__,
    assets_folder=str(Path(__file__).parent / "assets"),
    title="hybridan",
    update_title="",
    meta_tags=[{"name": "description", "content": shell.TAGLINE}],
    compress=True,
    health_endpoint="healthz",
    enable_mcp=False,
    suppress_callback_exceptions=True,  # a page's components exist only while it is open
    prevent_initial_callbacks=True,
)
shell.install(app, PAGES)
cache = Cache.from_environment()
live.connect(app, PAGES, cache)
share.connect(app, PAGES, cache)
server = app.server

if __name__ == "__main__":
    import waitress

    address = f"127.0.0.1:{os.environ.get('PORT', '8050')}"
    print(f"hybridan is at http://{address}", flush=True)
    waitress.serve(server, listen=address)
