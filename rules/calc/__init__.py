"""Pure calculations, which know no graph and no policy."""
