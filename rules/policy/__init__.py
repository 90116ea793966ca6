"""The figures and switches that a company may set."""
