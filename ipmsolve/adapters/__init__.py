"""Ways in from other tools: a module for each, named after it, and what they share (`session`, `log`, `editable`).

They may import the public interface only. Each imports its own tool, and nothing here is loaded by `import ipmsolve`.
"""
