"""Changing a site by operations, which can be undone, kept, and done again on a newer store."""
