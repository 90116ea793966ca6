"""Files to graph, and graph back to files."""
