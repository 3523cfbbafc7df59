"""What the rules ask about the matrix before they edit it: its multiples, its groups of equations, its sound pivots.

May import `presolve.state`.
"""
