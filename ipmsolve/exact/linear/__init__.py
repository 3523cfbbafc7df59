"""Linear systems in rationals: sparse products, an LU modulo a prime, and p-adic lifting."""
