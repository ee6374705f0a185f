"""Response distributions and links, one family a file."""
