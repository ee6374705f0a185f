"""Design matrices held as column blocks."""

from gamstats.matrix.blocks import Banded, Block, Dense

__all__ = ["Banded", "Block", "Dense"]
