"""Runs the page's server on this computer's loopback address."""

import json
import logging
import socket
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from waitress import create_server, wasyncore
from waitress.channel import HTTPChannel
from waitress.task import ErrorTask
from waitress.utilities import RequestEntityTooLarge

from relief.batch.live.desk import Desk
from relief.errors import InputError
from relief.web.app import create_app
from relief.web.guards import LOOPBACK
from relief.web.routes.files import upload_advice

THREADS = 8  # a browser opens six connections, and a slow measurement must not hold up the rest
WAKE_S = 0.1  # how soon the server notices that it should stop
LAST_SAVE_S = 30  # an edit of a large image that is being saved may finish


class _TooLarge(RequestEntityTooLarge):
    def to_response(self, ident: str | None = None) -> Any:
        body = json.dumps({"error": upload_advice()}).encode()
        return f"{self.code} {self.reason}", [("Content-Type", "application/json")], body


class _Refusal(ErrorTask):
    """Waitress refuses a request of over 1 GB by itself, before the application can give its advice."""

    def execute(self) -> None:
        request: Any = self.request
        if isinstance(request.error, RequestEntityTooLarge):
            request.error = _TooLarge("")
        super().execute()


class _Channel(HTTPChannel):
    error_task_class = _Refusal


@contextmanager
def serving(desk: Desk, port: int) -> Iterator[str]:
    """Serve in the background, and yield the page's address. Port 0 takes any free one."""
    try:
        listener = socket.create_server((LOOPBACK, port))
    except OSError as error:
        raise InputError(f"Port {port} cannot be used: {error.strerror}. Choose another --port.") from error
    port = listener.getsockname()[1]
    logging.getLogger("waitress.queue").setLevel(logging.ERROR)  # a short queue is no news to the user
    channels: dict[int, Any] = {}
    server: Any = create_server(create_app(desk, port), channels, sockets=[listener], threads=THREADS)
    server.channel_class = _Channel
    stop = threading.Event()

    def run() -> None:
        while not stop.is_set():
            wasyncore.loop(WAKE_S, map=channels, count=1)

    thread = threading.Thread(target=run, daemon=True)
    thread.start()
    try:
        yield f"http://{LOOPBACK}:{port}/"
    finally:
        stop.set()
        thread.join()
        server.task_dispatcher.shutdown(timeout=LAST_SAVE_S)
        wasyncore.close_all(channels)
