"""Step 1: what the graph says of each scenario and barrier, gathered once. It judges nothing."""
