"""Graph in, typed result out, with no I/O: one module or folder for each analysis."""
