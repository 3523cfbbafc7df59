"""What the commands show: text, tables, JSON events, progress and plots.

May import `cli.exits` and the rest of the package, but no command.
"""
