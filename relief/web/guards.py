"""Keeps other sites that are open in the same browser from reading or changing the study."""

import secrets

from flask import Flask, Response, abort, request

LOOPBACK = "127.0.0.1"
TOKEN_HEADER = "X-Relief-Token"
HTTP_PORT = 80  # which browsers leave out of Host and Origin
HEADERS = {
    "Content-Security-Policy": "default-src 'none'; script-src 'self'; style-src 'self'; "
    "img-src 'self' data:; connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'",
    "Cross-Origin-Resource-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
    "Cache-Control": "no-store",
}


def guard(app: Flask, port: int) -> str:
    """Check every request, and return the token that a change must carry."""
    token = secrets.token_urlsafe(32)
    hosts = {name if port == HTTP_PORT else f"{name}:{port}" for name in (LOOPBACK, "localhost")}

    @app.before_request
    def check() -> None:
        host = request.headers.get("Host", "").lower()
        if host not in hosts:
            abort(403, "Open the page at the address that `relief review` printed.")
        if request.headers.get("Origin") not in (None, f"http://{host}"):
            abort(403, "Other sites may not use this page.")
        given = request.headers.get(TOKEN_HEADER, "").encode(errors="replace")
        if request.method not in ("GET", "HEAD") and not secrets.compare_digest(given, token.encode()):
            abort(403, "This page is from an earlier start of `relief review`. Reload it.")

    @app.after_request
    def restrict(response: Response) -> Response:
        for name, value in HEADERS.items():
            response.headers.setdefault(name, value)
        return response

    return token
