"""Step 3: turns what the rules object to into credit, verdicts and findings. It knows stages, and
no rule by name."""
