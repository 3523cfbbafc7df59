"""Ways of solving the Newton system, one to a file, behind the protocol of `protocol.py`."""
