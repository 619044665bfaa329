"""Mathematical programs over a sample path that is drawn beforehand."""
