"""`lowrank`: the corrections of an earlier factor by Baryamureeba, Steihaug and Zhang.

May import `kkt.direct`, whose factor it corrects, `kkt.protocol`, `kkt.counts` and `linalg`.
"""
