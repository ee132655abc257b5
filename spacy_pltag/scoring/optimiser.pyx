"""AdamW in one pass over each parameter, which also sums the workers' gradients and clears them."""

from libc.math cimport sqrtf

import numpy as np

cdef float BETA_1 = 0.9, BETA_2 = 0.98, EPSILON = 1e-8
# A batch touches few of these tables' rows, so only those are updated. They have no momentum, which
# would have to be paid out over the steps that pass them by.
SPARSE = ("embeddings", "entries", ".symbols", ".options")
_STATISTICS_EVERY, _BASIS_EVERY = 4, 48  # steps


class Optimiser:
    """The matrices named in `rotated` take their steps in the eigenbasis of their inputs' side.

    That is one-sided SOAP (Vyas et al. 2024), which gets much further in as many steps.
    """

    def __init__(self, parameters, float weight_decay, rotated=()):
        self.parameters, self.weight_decay = parameters, weight_decay
        self.squares = {name: np.zeros_like(value) for name, value in parameters.items()}
        self.means = {n: np.zeros_like(v) for n, v in parameters.items() if not n.endswith(SPARSE)}
        self.bases = {name: np.eye(parameters[name].shape[1], dtype="f") for name in rotated}
        self.products = {name: np.zeros_like(basis) for name, basis in self.bases.items()}

    def update(self, str name, first, second, float rate, int step):
        """With two gradients. `step` counts from 1."""
        values, squares = self.parameters[name], self.squares[name]
        cdef float kept = 1 - rate * self.weight_decay
        if name not in self.means:
            return update_rows(values, first, second, squares, rate, kept)
        rate *= (1 - <double>BETA_2 ** step) ** 0.5 / (1 - <double>BETA_1 ** step)
        if name in self.bases:
            change, first = np.zeros_like(values), self._rotate(name, first, second, step)
        else:
            change = values
        arrays = (change, first, second, self.means[name], squares)
        update_all(*[array.reshape(-1) for array in arrays], rate, kept)
        if name in self.bases:
            values *= np.float32(kept)
            values += change @ self.bases[name].T

    def _rotate(self, str name, first, second, int step):
        """The sum of the gradients, in the basis. `first` is cleared."""
        basis, products = self.bases[name], self.products[name]
        first += second
        if step % _STATISTICS_EVERY == 1:
            products *= 0.95
            products += first.T @ first
        if step % _BASIS_EVERY == 1 or step in (5, 17):
            new = np.linalg.eigh(products)[1]
            self.means[name][:] = self.means[name] @ (basis.T @ new)
            basis[:] = new
        rotated = first @ basis
        first[:] = second[:] = 0
        return rotated


def update_all(
    float[::1] values, float[::1] first, float[::1] second, float[::1] means, float[::1] squares,
    float rate, float kept,
):
    cdef float gradient
    cdef Py_ssize_t i
    with nogil:
        for i in range(values.shape[0]):
            # The offset keeps an idle weight's moments from becoming subnormal, which is slow.
            gradient = first[i] + second[i] + <float>1e-16
            first[i] = second[i] = 0
            means[i] = BETA_1 * means[i] + (1 - BETA_1) * gradient
            squares[i] = BETA_2 * squares[i] + (1 - BETA_2) * gradient * gradient
            values[i] = kept * values[i] - rate * means[i] / (sqrtf(squares[i]) + EPSILON)


def update_rows(
    float[:, ::1] values, float[:, ::1] first, float[:, ::1] second, float[:, ::1] squares,
    float rate, float kept,
):
    cdef Py_ssize_t width = values.shape[1], row, i
    cdef float gradient
    cdef int touched
    with nogil:
        for row in range(values.shape[0]):
            touched = 0
            for i in range(width):
                touched |= (first[row, i] != 0) | (second[row, i] != 0)
            for i in range(width if touched else 0):
                gradient = first[row, i] + second[row, i]
                first[row, i] = second[row, i] = 0
                squares[row, i] = BETA_2 * squares[row, i] + (1 - BETA_2) * gradient * gradient
                gradient /= sqrtf(squares[row, i]) + EPSILON
                values[row, i] = kept * values[row, i] - rate * gradient
