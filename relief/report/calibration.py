"""A calibration as one HTML page that needs no network and runs no script."""

from relief.life.calibration.choice import CONFIDENCE, GAIN_FOR_CYCLES, GAIN_FOR_FORM
from relief.life.calibration.data import STAGES
from relief.life.calibration.result import POOR_COVERAGE, Calibration
from relief.report.calibration_charts import MOST_POINTS, error_chart, fit_chart, life_charts, residual_chart
from relief.report.templating import render


def render_calibration(found: Calibration) -> str:
    """The whole page: the model, and the evidence for and against it."""
    rows = found.rows
    return render(
        "calibration.html",
        found=found,
        model=found.model,
        chosen=found.chosen,
        cracked=len(set(rows.specimen[rows.cracked])),
        uncracked=len(set(rows.specimen[~rows.cracked])),
        bracketed=len(set(rows.specimen[rows.bracketed])),
        lives=[float(rows.shortest[rows.cracked].min()), float(rows.longest[rows.cracked].max())],
        fit=fit_chart(found),
        residuals=residual_chart(found),
        errors=error_chart(found),
        life_charts=life_charts(found),
        most_points=MOST_POINTS,
        stages=STAGES,
        coverage=found.chosen.coverage_by_stage(),
        confidence=CONFIDENCE,
        poor_coverage=POOR_COVERAGE,
        gain_for_form=GAIN_FOR_FORM,
        gain_for_cycles=GAIN_FOR_CYCLES,
    )
