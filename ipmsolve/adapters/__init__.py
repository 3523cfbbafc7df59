"""Ways in from other tools: a module for each, named after it, and what they share.

That is `settings`, `session`, `log`, `studies`, and for the tools that report each edit, `editable`.
They may import only the public data and the entry points of `driver` and `analysis`. Each imports its own tool, and
nothing here is loaded by `import ipmsolve`.
"""
