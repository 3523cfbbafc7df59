"""The primal and the dual simplex method, as kernels on a `Tableau`. `_method` has the loop that they share."""
