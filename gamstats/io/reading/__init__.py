"""From a file to a frame: bytes, text, cells, then typed columns."""
