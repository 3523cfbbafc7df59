"""The CPLEX LP format: its tokens, its grammar, the reader that makes a `Model` of them, and the writer.

May import what `formats` may, and the files that its formats share.
"""
