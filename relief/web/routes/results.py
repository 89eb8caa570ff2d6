"""Handing over: the report, its pictures, the workbook, and a calibration's report."""

from pathlib import Path

from flask import Flask, Response, abort, request, send_from_directory

from relief.batch.find.discover import MASK_FOLDER, OVERLAY_FOLDER, REPORT, WORKBOOKS
from relief.batch.live.handing_over import Illustrations, finished
from relief.batch.live.preview import Snapshot
from relief.report.page import render_report
from relief.report.plan import render_plan
from relief.report.tables import Tables, results_id
from relief.report.workbook import render_workbook
from relief.web.opened import Opened
from relief.web.views import Json

# A report has its styles and pictures within it, and runs no script.
REPORT_POLICY = "default-src 'none'; style-src 'unsafe-inline'; img-src 'self' data:; frame-ancestors 'none'"
_WORKBOOK_TYPE = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"
_PICTURE_TYPES = {MASK_FOLDER: "image/png", OVERLAY_FOLDER: "image/jpeg"}


def add_routes(app: Flask, opened: Opened) -> None:
    known: list[Illustrations] = []  # kept, since a large report asks for thousands of pictures

    def illustrations(now: Snapshot) -> Illustrations:
        found = next((one for one in known if one.now is now), None)
        known[:] = [found := found or Illustrations(now, opened.review.options.out)]
        return found

    @app.get("/api/results")
    def ready() -> Json:
        return {"results_id": _identifier(finished(opened.review))}

    # These are made from what the page shows, since another run or Excel may be holding the files.
    @app.get(f"/results/{REPORT}")
    def report() -> Response:
        shown = illustrations(now := finished(opened.review))
        return _html(render_report(now.study, shown.read, shown.campaign))

    @app.get(f"/results/{WORKBOOKS[0]}")
    def workbook() -> Response:
        identifier = _identifier(now := finished(opened.review))
        book = render_workbook(now.study, identifier, identifier, illustrations(now).campaign)
        saved_as = {"Content-Disposition": f"attachment; filename={WORKBOOKS[0]}"}
        return Response(book, mimetype=_WORKBOOK_TYPE, headers=saved_as)

    @app.get("/results/plan.html")
    def plan() -> Response:
        now = finished(opened.review)
        return _html(render_plan(now.study, illustrations(now).read, _identifier(now)))

    @app.get(f"/results/<any({MASK_FOLDER}, {OVERLAY_FOLDER}):kind>/<path:name>")
    def saved_picture(kind: str, name: str) -> Response:
        picture = illustrations(opened.review.now).read(f"{kind}/{name}")
        return Response(
            picture or abort(404, "The study has no such picture."), mimetype=_PICTURE_TYPES[kind]
        )

    @app.after_request
    def as_sentence(response: Response) -> Response:
        """A person who opens one of these addresses reads an error as words, and not as JSON."""
        is_read = request.path.startswith("/results/") and "text/html" in request.accept_mimetypes.values()
        if is_read and (error := (response.get_json(silent=True) or {}).get("error")):
            return Response(error, response.status_code, mimetype="text/plain")
        return response

    @app.get("/calibrations/<key>")
    def calibration_report(key: str) -> Response:
        if key not in opened.review.models():
            abort(404, "The study has no such model.")
        return _page(opened.review.options.folder.resolve(), Path(key).with_suffix(".html").name)


def _identifier(now: Snapshot) -> str:
    return results_id(Tables().render(now.study))


def _html(page: str) -> Response:
    return Response(page, mimetype="text/html", headers={"Content-Security-Policy": REPORT_POLICY})


def _page(folder: Path, name: str) -> Response:
    response = send_from_directory(folder, name, mimetype="text/html")
    response.headers["Content-Security-Policy"] = REPORT_POLICY
    return response
