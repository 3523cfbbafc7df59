"""The rungs of the ladder. Each is one function, which takes the task and the findings so far and returns better ones.

No rung keeps state, or reads another's.
"""
