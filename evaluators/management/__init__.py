"""Which management matters most, what it ties together, and where it is heading."""
