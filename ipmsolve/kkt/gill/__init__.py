"""The preconditioners of Gill, Murray, Ponceleón and Saunders: `gill-*` and `bunch-parlett`.

May import `kkt.protocol` and `linalg`.
"""
