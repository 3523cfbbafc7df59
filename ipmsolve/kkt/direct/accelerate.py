"""Refinement accelerated by generalised conjugate residuals, for when plain refinement stagnates.

Regularisation and replaced pivots change the matrix in few directions, and a Krylov method removes about one a step.
"""

import numpy as np

from ...runtime._deadline import Deadline
from ...runtime.arrays import Floats, max_abs
from ...runtime.blas_buffers import require_blas_buffers
from ..protocol import Solution, Tolerance
from ._refine import Refiner

# Each step keeps two vectors. There are as many steps as fit this many bytes, within the two limits.
STORAGE = 2**24
FEWEST_STEPS, MOST_STEPS = 8, 30
# The search ends after this many steps in a row that each leave over STAGNATION of the error's 2-norm.
PATIENCE = 4
STAGNATION = 0.9
# It also ends when less than this share of an image is new, as rounding would make up the rest.
INDEPENDENT = 1e-8


def accelerate(
    refiner: Refiner, d: Floats, e: Floats, tolerance: Tolerance, out: Solution, deadline: Deadline
) -> float:
    """Improve `out`, and return the largest ratio of an error to its allowance, whose 2-norm each step minimises."""
    n = d.size
    allowed = np.maximum(np.concatenate([tolerance.columns(d), tolerance.rows(e)]), np.finfo(float).eps ** 2)
    point, error = np.concatenate([out.dx, out.dy]), np.concatenate([out.error1, out.error2]) / allowed
    best, idle = max_abs(error), 0
    if not np.isfinite(best):
        return np.inf
    require_blas_buffers()
    steps = min(max(STORAGE // (2 * point.nbytes), FEWEST_STEPS), MOST_STEPS)
    directions, images = np.empty((2, steps, point.size))  # the images under the matrix are orthonormal
    for k, (direction, image) in enumerate(zip(directions, images, strict=True)):
        deadline.check()
        residual = error * allowed
        trial = Solution(direction[:n], direction[n:], image[:n], image[n:])
        refiner.solve(residual[:n], residual[n:], tolerance, trial, 0)
        image[:] = (residual - image) / allowed
        for _ in range(2 if k else 0):  # one round of Gram-Schmidt leaves too much when nearly all of the image goes
            overlaps = images[:k] @ image
            direction -= overlaps @ directions[:k]
            image -= overlaps @ images[:k]
        length, before = np.linalg.norm(image), np.linalg.norm(error)
        if not INDEPENDENT * before < length < np.inf:
            break
        direction /= length
        image /= length
        step = image @ error
        point += step * direction
        error -= step * image
        if (excess := max_abs(error)) < best:
            best = excess
            out.dx[:], out.dy[:] = point[:n], point[n:]
            out.error1[:], out.error2[:] = error[:n] * allowed[:n], error[n:] * allowed[n:]
        idle = idle + 1 if np.linalg.norm(error) > STAGNATION * before else 0
        if best <= 1 or idle == PATIENCE:
            break
    return best
