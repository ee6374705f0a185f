"""Chooses smoothing parameters by Newton's method on REML, ML, GCV or UBRE (Wood 2011).

Notation for the whole package. The coefficients β minimise D/2 + βᵀSβ/2, where D is the deviance
and S = Σ λ_j S_j. H = XᵀWX + S is the Hessian of that. The outer parameters ψ are the log λ_j,
then the family's free parameters θ. A subscript j is a derivative in ψ_j.
"""
