"""All the guessing: what a sheet holds, and how. It yields a mapping, which reading follows."""
