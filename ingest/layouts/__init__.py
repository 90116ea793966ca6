"""Sheets that are laid out otherwise than our tables, turned into their rows."""
