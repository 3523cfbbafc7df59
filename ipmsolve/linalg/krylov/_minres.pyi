from ._lanczos import Method

minres: Method
