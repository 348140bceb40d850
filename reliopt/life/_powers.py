"""Many powers of a cycle's generating function G at once, with A its likeliest atom.

G^n stands for n cycles, and W(n) = (G^n - A^n)/(G - A) for those that hold some other cycle, less that one.
The quotient would cancel, but (G^n, A^n, W(n)) are the entries of a power of a triangular matrix.
"""

from __future__ import annotations

import math
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from reliopt.life._numerics import Floats

Spectrum: TypeAlias = NDArray[np.complex128]

_CHUNK = 1024


def _product(one: Spectrum, other: Spectrum) -> Spectrum:
    product = one * other[[0, 1, 0]]
    product[2] += one[1] * other[2]
    return product


def _identity(like: Spectrum) -> Spectrum:
    return np.ones_like(like) * [[1], [1], [0]]


def _power(base: Spectrum, exponent: int) -> Spectrum:
    power = _identity(base)
    for bit in f"{exponent:b}":
        power = _product(power, power)
        if bit == "1":
            power = _product(power, base)
    return power


def _table(first: Spectrum, ratio: Spectrum, count: int) -> Spectrum:
    rows = [first]
    for _ in range(count - 1):
        rows.append(_product(rows[-1], ratio))
    return np.stack(rows, axis=1)


def power_sums(whole: Spectrum, atom: Spectrum, of_g: Spectrum, of_w: Spectrum, exponents: range) -> Floats:
    """For each n of `exponents`, the real part of the sum over frequencies of of_g·G^n + of_w·W(n).

    Term i·side + j needs the powers i·side and j alone, which makes this a product of matrices.
    """
    alive = np.flatnonzero(np.maximum(abs(whole), abs(atom)) ** exponents.start > 1e-20)
    side = math.isqrt(len(exponents)) + 1
    terms = np.zeros((side, side))
    for start in range(0, len(alive), _CHUNK):
        part = alive[start : start + _CHUNK]
        base = np.stack([whole[part], atom[part], np.ones(len(part))])
        stride = _power(base, exponents.step)
        near = _table(_identity(base), stride, side)
        far = _table(_power(base, exponents.start), _product(near[:, -1], stride), side)
        terms += (far[0] @ (of_g[part] * near[0] + of_w[part] * near[2]).T).real
        terms += (far[2] @ (of_w[part] * near[1]).T).real
    return terms.ravel()[: len(exponents)]
