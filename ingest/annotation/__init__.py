"""Writes verdicts into a copy of the user's own workbook."""
