"""What `--paper` stands for. docs/preconditioners/counts.md gives the source of each value."""

from collections.abc import Mapping

_PLAIN = {"correctors": 0, "safeguards": "off"}
OLIVEIRA_OUTER = _PLAIN | {"method": "oliveira"}
_OLIVEIRA = OLIVEIRA_OUTER | {"inner_tol": 2.0**-26, "basis": "paper"}
_SPLITTING = _OLIVEIRA | {"basis_refresh": "always", "lu_start": "zero"}
_GILL = _PLAIN | {"method": "gill", "correction": "off", "gill_stop": "preconditioned", "gill_delta": 1e-8}
_GILL_BASIS = _GILL | {"gill_form": "paper", "gill_basis": "optimal", "gill_conditions": "on"}
_LOWRANK = _PLAIN | {"method": "newton", "correction": "off", "lowrank_stop": "absolute", "lowrank_capped": "accept"}
PAPER_SETTINGS: dict[str, Mapping[str, object]] = {
    **dict.fromkeys(("ichol", "block", "ssor"), _OLIVEIRA),
    "lu": _SPLITTING,
    **dict.fromkeys(("bh-p1", "bh-p2", "bh-p3"), _OLIVEIRA | {"bh_form": "paper", "correction": "off"}),
    "hybrid": _SPLITTING | {"hybrid_switch": 100},
    **dict.fromkeys(("gill-m1", "gill-m2", "gill-m3", "gill-m4"), _GILL_BASIS),
    "gill-md": _GILL | {"gill_alpha": 1.0},
    "bunch-parlett": _GILL,
    "lowrank": _LOWRANK,
}
# The options that shape the outer method, whatever solves its systems.
OUTER_METHOD = ("method", "correctors", "safeguards")
