"""Marginal models: from observations to copula data, and back."""
