"""The report from Python: `page` gives an HTML file to print, and `workbook` an xlsx file.

This module is a front end, like the command line. It stands above `ui`, which stands above the rest
of this package, and no module of ours uses it.
"""

from ui.reports.report import report_page as page
from ui.reports.report import report_workbook as workbook

__all__ = ["page", "workbook"]
