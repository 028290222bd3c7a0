"""Statistics, figures and the HTML report."""

import os
from pathlib import Path


def write_report(folder: str | os.PathLike[str]) -> Path:
    """Write report.html in an experiment's folder, and its tables and figures in report/."""
    from loclab.report.page import write_page  # `--plot` needs this package, but not pandas

    return write_page(Path(folder))
