"""Risk to people: from releases to individual risk and the F-N curve, at screening level."""
