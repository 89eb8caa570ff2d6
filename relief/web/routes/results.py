"""Handing over: the report, its pictures, the workbook, and a calibration's report."""

from contextlib import suppress
from pathlib import Path

from flask import Flask, Response, abort, send_from_directory

from relief.batch.find.discover import MASK_FOLDER, OVERLAY_FOLDER, REPORT, WORKBOOKS
from relief.batch.store.output import workbook_path
from relief.errors import OutputError
from relief.report.plan import render_plan
from relief.web.opened import Opened

# A report has its styles and pictures within it, and runs no script.
REPORT_POLICY = "default-src 'none'; style-src 'unsafe-inline'; img-src 'self' data:; frame-ancestors 'none'"
_WORKBOOK_TYPE = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"
_PICTURE_TYPES = {MASK_FOLDER: "image/png", OVERLAY_FOLDER: "image/jpeg"}


def add_routes(app: Flask, opened: Opened) -> None:
    def finished() -> Path:
        """The output folder, once it holds what the page shows."""
        review = opened.review
        review.finish()
        if not review.is_written:
            raise OutputError(review.problem or "Another run is writing the results. Try again in a moment.")
        return review.options.out.resolve()

    @app.get(f"/results/{REPORT}")
    def report() -> Response:
        return _page(finished(), REPORT)

    @app.get(f"/results/{WORKBOOKS[0]}")
    def workbook() -> Response:
        path = workbook_path(finished())
        return send_from_directory(path.parent, path.name, mimetype=_WORKBOOK_TYPE, as_attachment=True)

    @app.get("/results/plan.html")
    def plan() -> Response:
        out = finished()

        def read_picture(path: str) -> bytes | None:
            with suppress(OSError):
                return (out / path).read_bytes()
            return None

        page = render_plan(opened.review.now.study, read_picture)
        return Response(page, mimetype="text/html", headers={"Content-Security-Policy": REPORT_POLICY})

    @app.get(f"/results/<any({MASK_FOLDER}, {OVERLAY_FOLDER}):kind>/<path:name>")
    def saved_picture(kind: str, name: str) -> Response:
        return send_from_directory(
            opened.review.options.out.resolve() / kind, name, mimetype=_PICTURE_TYPES[kind]
        )

    @app.get("/calibrations/<key>")
    def calibration_report(key: str) -> Response:
        if key not in opened.review.models():
            abort(404, "The study has no such model.")
        return _page(opened.review.options.folder.resolve(), Path(key).with_suffix(".html").name)


def _page(folder: Path, name: str) -> Response:
    response = send_from_directory(folder, name, mimetype="text/html")
    response.headers["Content-Security-Policy"] = REPORT_POLICY
    return response
