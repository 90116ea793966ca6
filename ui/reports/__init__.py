"""Documents to print: self-contained HTML, and workbooks."""
