"""MPS and Netlib's packed format. `reader` leads: the parsers gather a `statement`, and `interpret` makes it a model.

May import the shared modules of `formats`.
"""
