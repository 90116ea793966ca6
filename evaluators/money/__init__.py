"""The business case: cost-benefit, value at risk, and the best use of a budget."""
