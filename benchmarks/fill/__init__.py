"""Models whose Cholesky factor fills in: their generator, and their benchmark, `python -m benchmarks.fill`."""
