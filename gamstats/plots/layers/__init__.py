"""The kinds of layer. Each gives its numbers as a table, and draws them."""
