"""Design matrices held as column blocks, and factors of their Gram matrices."""

from gamstats.matrix.blocks import Banded, Block, Dense
from gamstats.matrix.design import Design

__all__ = ["Banded", "Block", "Dense", "Design"]
