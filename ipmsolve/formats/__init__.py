"""Files: MPS and Netlib's packed format in, solutions in and out."""
