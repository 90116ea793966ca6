"""Cell text to values, as people type them."""
