"""Reads the words of a cause or a safeguard: its tags, its parts, and what denies it."""
