"""Studies of a model that go beyond one solve.

May import `driver` and all below it. Prints nothing.
"""
