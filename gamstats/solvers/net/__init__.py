"""The elastic net by coordinate descent, for whole paths of λ and for more columns than rows.

It works on columns held in memory, because a loss such as Cox's is not a sum over rows.
"""
