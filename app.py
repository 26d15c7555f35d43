"""The hybridan dashboard. Serve it with `gunicorn app:server`, or run `python app.py`."""

import os
from pathlib import Path

from dash import Dash, _dash_renderer

from components import design, downloads, explorer, learn, live, paper, power, shell, signals
from components.serving import delivery, guards
from components.serving.answers import Answers
from components.serving.desk import THREADS, Desk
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
    compress=False,  # `delivery` does it
    health_endpoint="healthz",
    enable_mcp=False,
    suppress_callback_exceptions=True,  # a page's components exist only while it is open
    prevent_initial_callbacks=True,
)
cache, desk = Cache.from_environment(), Desk()
guards.install(app)
delivery.install(app)
shell.install(app, PAGES)
live.connect(app, PAGES, Answers(cache, desk))
downloads.connect(app, PAGES, cache, desk)
server = app.server
with server.test_request_context():  # or Dash would set itself up while other threads use it
    server.preprocess_request()

if __name__ == "__main__":
    import waitress

    address = f"127.0.0.1:{os.environ.get('PORT') or 8050}"
    print(f"hybridan is at http://{address}", flush=True)
    waitress.serve(server, listen=address, threads=THREADS)
