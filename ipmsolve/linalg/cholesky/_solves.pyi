from ...runtime._task_graph import TaskGraph

class Solves:
    upward: TaskGraph
    downward: TaskGraph
