"""The preconditioners that Oliveira and Sorensen survey in their sections 3.3 and 3.4: `block`, `ssor` and `bh-*`.

May import what `kkt` may, and build on `gill` and `splitting`.
"""
