"""The rungs of the ladder. Each is one function, which takes the task and the findings so far and returns better ones.

1. `solve`, without `huge_bounds` and with `auxiliary` for its rays; or `simplex`.
2. `refine`.
3. `pivot`. It shares `steps` with `simplex`.
4. `prove`, with `rational`, `proposals` and `doubts`.

Then come the `ranges`. No rung keeps state, or reads another's.
"""
