"""The preconditioners of Gill, Murray, Ponceleón and Saunders: `gill-*` and `bunch-parlett`.

May import `kkt.protocol`, `kkt.counts`, `kkt.failures` and `linalg`.
"""
