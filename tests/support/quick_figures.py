"""Skip matplotlib's layout and rendering, which take most of a report's time.

python tests/support/quick_figures.py SCRIPT
"""

import runpy
import sys
from collections.abc import Iterator
from contextlib import contextmanager

import pytest

BLANK_SVG = b'<svg xmlns="http://www.w3.org/2000/svg" width="360pt" height="240pt" viewBox="0 0 360 240"/>'


@contextmanager
def figures_left_blank() -> Iterator[None]:
    """Each chart's own code still runs and each file is written, but the files hold no picture."""
    from evrp_cli.report.charts import canvas
    from evrp_cli.report.handover import plan_folder

    def rendered(chart, formats, width_mm=None):
        chart.draw(canvas.ChartFigure(figsize=chart.inches, dpi=canvas.PNG_DPI, layout="constrained"))
        return dict.fromkeys(formats, BLANK_SVG)

    with pytest.MonkeyPatch.context() as patch:
        for module in (canvas, plan_folder):
            patch.setattr(module, "rendered", rendered)
        yield


if __name__ == "__main__":
    with figures_left_blank():
        runpy.run_path(sys.argv[1], run_name="__main__")
