"""The interior-point method. It knows Newton-system solvers only through their protocol."""
