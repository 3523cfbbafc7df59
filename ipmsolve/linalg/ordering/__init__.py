"""Fill-reducing orders, the choice among them, and the symbolic analysis that prices each.

May import `runtime`.
"""
