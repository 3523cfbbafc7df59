from ...runtime._deadline import Deadline

class Buckets:
    def __init__(self, size: int) -> None: ...

class Elimination:
    def __init__(self, size: int, deadline: Deadline) -> None: ...
