"""ADMM for objectives with corners: penalties g(Dβ), constraints, and losses such as |y − η|.

Each such part is split off as z = Aβ, with unscaled duals y and a weight ρ for each row, which
equilibrates them. One `level` multiplies every ρ, and adapts. Nothing here knows one penalty from
another.
"""
