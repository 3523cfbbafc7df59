"""What every layer needs of the machine: the deadline, threads, clocks, memory and array types.

Imports only `errors`.
"""
