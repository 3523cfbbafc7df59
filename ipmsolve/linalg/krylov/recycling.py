"""Ritz vectors that one run of CG leaves for the next with the same matrix M and preconditioner.

The vectors U have UᵀM U = I. A deflated run first solves within their span, and then keeps each direction conjugate
to them, so the eigenvalues that they stand for no longer slow it (Saad, Yeung, Erhel and Guyomarc'h, 2000).

CG's own directions p, scaled to pᵀM p = 1, are Lanczos vectors of the preconditioned matrix in the inner product of M.
In their basis it is tridiagonal, with (1 + β_j)/α_j on the diagonal and -√(β_j/(α_j α_j+1)) beside it. Ritz vectors
are combinations of the directions, and their images the same combinations of CG's products: they cost no new product.
"""

import numpy as np

from ...runtime.arrays import Floats

# The window holds this many directions for each vector that is wanted, and these few more.
WINDOW_FACTOR, WINDOW_SPARE = 3, 4
# Once it has converged, rounding brings a Ritz value back again. Values within this share of each other are copies.
COPY_GAP = 1e-3
# A value below this share of the largest may belong to a null vector, along which a solve would magnify rounding.
NULL = 1e-8
# Vectors that are conjugate within this are left as they are.
CONJUGATE = 1e-11
# A combination of unit vectors whose squared length is below this is left out: its image would be mostly rounding.
DEPENDENT = 1e-4


def storage_bytes(size: int, most: int) -> int:
    """What a Recycler takes at its peak: each vector that is kept, in the window or being combined, and its image."""
    return 2 * 8 * size * ((3 + WINDOW_FACTOR) * most + WINDOW_SPARE)


class Recycler:
    """Keeps up to `most` vectors of `size` entries, for the `largest` eigenvalues or else the smallest.

    `kept[0]` has the vectors as its first `count` rows, and `kept[1]` their images under M. CG computes its directions
    and their images in `window` in the same way, with pᵀM p, α and the next β of each in `coefficients`.
    """

    def __init__(self, size: int, most: int, largest: bool) -> None:
        self.size, self._most, self._largest = size, most, largest
        slots = WINDOW_FACTOR * self._most + WINDOW_SPARE
        self.kept, self.window = np.empty((2, self._most, size)), np.empty((2, slots, size))
        self.coefficients = np.empty((slots, 3))
        self._work = 0
        self.forget()

    def forget(self) -> None:
        """To be called when either operator changes."""
        self.count = self._filled = 0

    @property
    def has_vectors(self) -> bool:
        """Whether the next run will be deflated."""
        return bool(self.count or self._filled)

    def take_work(self) -> int:
        """The multiply-adds since the last call, all of them dense."""
        work, self._work = self._work, 0
        return work

    def begin(self, x: Floats, r: Floats) -> tuple[int, int]:
        """Solve for the residual r within the span of U. Returns `count`, and how much of the window CG may fill."""
        if self._filled:
            self._harvest()
        self._condensed = np.empty((0, 1))
        vectors, images = self.kept[:, : self.count]
        if self.count:
            shares = vectors @ r
            x += shares @ vectors
            r -= shares @ images
            self._work += 3 * vectors.size
        return self.count, len(self.coefficients) if self.count < self._most else 0

    def end(self, steps: int, filled: int) -> None:
        """The window is left as it is until the next run, since the last of an iteration has none."""
        self._filled = filled
        self._work += 2 * steps * self.count * self.size

    def make_room(self) -> int:
        """Called when the window is full. Returns the row for the next direction; past the end, none is recorded.

        The largest values have been found by then. The smallest take the whole run, so the window is condensed to
        their vectors of this step and the one before, as in eigCG (Stathopoulos and Orginos, 2010).
        """
        slots, wanted = len(self.coefficients), self._most - self.count
        if self._largest:
            return slots
        projected = self._projected(slots)
        both = np.zeros((slots, 2 * wanted))
        both[:, :wanted] = np.linalg.eigh(projected)[1][:, :wanted]
        both[:-1, wanted:] = np.linalg.eigh(projected[:-1, :-1])[1][:, :wanted]
        basis = np.linalg.qr(both)[0]
        _, alpha, beta = self.coefficients[-1]
        self._condensed = np.column_stack([basis.T @ projected @ basis, -np.sqrt(beta / alpha) * basis[-1]])
        self._combine(basis, self.window[:, : 2 * wanted])
        self.coefficients[: 2 * wanted] = 1.0
        return 2 * wanted

    def _projected(self, filled: int) -> Floats:
        """The preconditioned matrix in the basis of the window.

        `_condensed` is its leading block, with a last column that ties that to the next direction but for its 1/√α.
        """
        first = len(self._condensed)
        _, alpha, beta = self.coefficients[first:filled].T
        matrix, new = np.zeros((filled, filled)), np.arange(first, filled)
        matrix[:first, :first] = self._condensed[:, :-1]
        matrix[new, new] = (1 + beta) / alpha
        matrix[new[1:], new[:-1]] = matrix[new[:-1], new[1:]] = -np.sqrt(beta[:-1] / alpha[:-1] / alpha[1:])
        if first < filled:
            matrix[first, :first] = matrix[:first, first] = self._condensed[:, -1] / np.sqrt(alpha[0])
        return matrix

    def _combine(self, basis: Floats, out: Floats) -> None:
        """Give `out` the vectors and the images whose coordinates in the window are the columns of `basis`."""
        filled = len(basis)
        np.matmul(basis.T / np.sqrt(self.coefficients[:filled, 0]), self.window[:, :filled], out=out)
        self._work += 2 * basis.size * self.size

    def _harvest(self) -> None:
        """Add the window's Ritz vectors. They are conjugate to those kept, as all directions were."""
        values, basis = np.linalg.eigh(self._projected(self._filled))
        distinct = np.flatnonzero((np.diff(values, prepend=0) > COPY_GAP * values) & (values > NULL * values[-1]))
        chosen = distinct[:: -1 if self._largest else 1][: self._most - self.count]
        found = self.kept[:, self.count : self.count + chosen.size]
        self._combine(basis[:, chosen], found)
        self.count, self._filled = self.count + self._make_conjugate(found), 0

    def _make_conjugate(self, found: Floats) -> int:
        """Restore UᵀM U = I, which Lanczos vectors lose by rounding. Returns how many of the vectors are left."""
        products = found[0] @ found[1].T
        self._work += products.size * self.size
        if np.abs(products - np.eye(len(products))).max(initial=0) < CONJUGATE:
            return len(products)
        squares, axes = np.linalg.eigh(products)
        sound = squares > DEPENDENT
        change, spare = (axes[:, sound] / np.sqrt(squares[sound])).T, self.window[:, : np.count_nonzero(sound)]
        found[:, : len(change)] = np.matmul(change, found, out=spare)
        self._work += 2 * change.size * self.size
        return len(change)
