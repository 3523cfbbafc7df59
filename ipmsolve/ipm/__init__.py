"""The interior-point method. Start reading at `iterate` in `method.py`.

Holds the working form, the starting point, the step rules and the watch for stalls. Of `kkt` it may import only
`protocol`: it knows no preconditioner.
"""
