"""Fits with penalty splits or a robust loss, and the choice of their strengths and smoothness.

The objective is D/2 + βᵀSβ/2 + Σ λ_j g_j(D_j β), where D is the deviance. The rows of the D_j β
that are pinned define a *face*: an affine set of coefficients on which the objective is smooth.
Degrees of freedom, covariances and the choice of smoothness are all those of the face.
"""
