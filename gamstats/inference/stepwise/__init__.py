"""Dropping and adding single terms, once or until no move helps."""
