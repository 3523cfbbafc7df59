"""The first-order method: restarted, reflected Halpern PDHG. Start reading at `iterate` in `method.py`.

It needs only products with A and its transpose. May import `problem`, `linalg` and `runtime`.
"""
