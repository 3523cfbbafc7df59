"""What the commands show: text, tables, JSON events, progress and plots.

May import the public data and `cli.exits`, but no command.
"""
