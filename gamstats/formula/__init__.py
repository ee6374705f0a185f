"""R's formula syntax: the tree, its terms and its text."""
