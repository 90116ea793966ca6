"""Files to grids of text."""
