"""Checks on every request, made before Dash or a page sees it."""

from typing import Any

import flask
import orjson
from dash import Dash
from dash.exceptions import DependencyException
from werkzeug.exceptions import BadRequest, HTTPException, NotFound, RequestEntityTooLarge

MOST_BYTES = 32 * 2**10
NOT_UNDERSTOOD = "The server did not understand the request."
_TOO_LARGE = (
    f"A request can hold at most {MOST_BYTES // 2**10} kB. For larger work, use the command line."
)


def install(app: Dash) -> None:
    """Limit a request's size, and give every refusal as JSON with its reason."""
    app.server.config["MAX_CONTENT_LENGTH"] = MOST_BYTES

    @app.server.errorhandler(HTTPException)
    def refuse(error: HTTPException) -> tuple[dict[str, object], int]:
        reason = _TOO_LARGE if isinstance(error, RequestEntityTooLarge) else error.description
        return {"error": reason}, error.code or 400

    app.server.register_error_handler(DependencyException, lambda _: refuse(NotFound()))

    @app.server.before_request
    def check_callback() -> None:
        """Dash trusts a callback's payload, so let through only what its renderer would send."""
        if flask.request.endpoint != f"{app.config.routes_pathname_prefix}_dash-update-component":
            return
        match payload():
            case {"output": str(name), "changedPropIds": list(changed), **rest} if (
                "callback" in (callback := app.callback_map.get(name, {}))
                and rest.pop("outputs", None) == [each.to_dict() for each in callback["output"]]
                and _has_text_values(rest.pop("inputs", None), callback["inputs"])
                and _has_text_values(rest.pop("state", None), callback["state"])
                and rest.keys() <= {"parsedChangedPropsIds"}
                and all(isinstance(each, str) for each in changed)
            ):
                return
        raise BadRequest(NOT_UNDERSTOOD)


def payload() -> Any:
    """The request's JSON."""
    request = flask.request
    body = request.get_data()
    if request.is_json and not request.content_encoding:
        try:
            return orjson.loads(body)
        except orjson.JSONDecodeError:
            pass
    raise BadRequest(NOT_UNDERSTOOD)


def _has_text_values(given: object, declared: list[dict[str, str]]) -> bool:
    return (
        isinstance(given, list)
        and len(given) == len(declared)
        and all(
            isinstance(item, dict)
            and isinstance(item.pop("value", None), str | None)
            and item == expected
            for item, expected in zip(given, declared, strict=True)
        )
    )
