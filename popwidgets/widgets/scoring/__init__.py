"""Likelihood, built by hand: the score of one curve, and how much the truth itself loses."""
