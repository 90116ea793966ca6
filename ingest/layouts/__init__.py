"""Follows a mapping from a sheet to the rows of one of our tables. Nothing here guesses."""
