"""Other solvers' files of bases and solutions, and the matching of what they name with a model's rows and columns."""
