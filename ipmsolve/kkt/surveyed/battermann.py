"""`--precond bh-*`: the three preconditioners of Battermann and Heinkenschloss (Oliveira and Sorensen, section 3.3).

In the order (B, N, rows) of `gill.barrier`, K = [H_B 0 Bᵀ; 0 H_N Nᵀ; B N 0]. With T = B⁻¹N and W = H_B^½ T H_N^-½,
each is M⁻¹ = CᵀC for a C that takes K to a simple form:

         [  H_B^-½  0             0        ]              [ I  0  I  ]
    C1 = [  0       H_N^-½        0        ]    C K Cᵀ =  [ 0  I  Wᵀ ]
         [  0       0             H_B^½B⁻¹ ]              [ I  W  0  ]

         [  H_B^-½  0             0        ]              [ I  0  0          ]
    C2 = [  0       H_N^-½        0        ]              [ 0  I  0          ]
         [ -H_B^-½ -W H_N^-½      H_B^½B⁻¹ ]              [ 0  0  -(I + WWᵀ) ]

         [  I       0           -½H_B B⁻¹  ]              [ 0  I  0             ]
    C3 = [  0       0             B⁻¹      ]              [ I  0  0             ]
         [ -Tᵀ      I           TᵀH_B B⁻¹  ]              [ 0  0  H_N + TᵀH_B T ]

P3 leaves the reduced Hessian as it is, and in a linear program that spreads as widely as H. The form "scaled" therefore
applies P3 after the scaling that makes H the identity, which turns that block into I + WᵀW and would change neither
P1 nor P2. The form "paper" takes K as it is.
"""

from types import MappingProxyType
from typing import ClassVar

import numpy as np

from ...linalg.krylov._operator import Operator
from ...runtime.arrays import Floats
from ..gill.lanczos import PartitionSolver
from ._battermann import BasisInverse, P1Inverse, P2Inverse, P3Inverse


class _BattermannSolver(PartitionSolver):
    """The factors of B count their own solves."""

    inverse: ClassVar[type[BasisInverse]]

    def factor(self) -> Operator:
        kkt, basis, entries = self.kkt, self.partition.basis, self.partition.entries
        self.counts["nonzeros"] = basis.lu.nonzeros + kkt.variables
        return self.inverse(kkt.g, basis.lu, np.where(entries < kkt.variables, entries, -1), self._squares(), kkt.h)

    def _squares(self) -> Floats:
        """The squared scale of each variable."""
        return 1 / self.kkt.positive_h


class P1Solver(_BattermannSolver):
    name, inverse = "bh-p1", P1Inverse


class P2Solver(_BattermannSolver):
    name, inverse = "bh-p2", P2Inverse
    application = MappingProxyType({"products": 2})


class P3Solver(_BattermannSolver):
    name, inverse = "bh-p3", P3Inverse
    application = MappingProxyType({"products": 2})

    def _squares(self) -> Floats:
        return super()._squares() if self.context.options.bh_form == "scaled" else np.ones(self.kkt.variables)
