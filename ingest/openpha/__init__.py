"""Kenexis Open PHA files."""
