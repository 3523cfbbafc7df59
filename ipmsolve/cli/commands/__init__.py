"""A module or a folder for each command, which `cli.app` loads by name.

May import all of the package, but NumPy and SciPy only inside a function.
"""
