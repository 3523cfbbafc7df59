"""Products with A W Aᵀ that threads share, and whose rounding does not depend on how many there are."""
