"""The covariance EE* of the temporal noise at Eve, without the precoder Q.

Both functions take Bob's filters C_k as [subcarrier, antenna, stream], and return EE* as
[antenna, subcarrier, antenna, subcarrier].
"""

from functools import lru_cache

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import circulant, qr, solve_triangular
from scipy.linalg.blas import zherk, ztrsm

from hybridan._arrays import Complex, adjoint
from hybridan.channels import frequency_response
from hybridan.engine.linalg import cholesky_transposed, subcarrier_blocks


def from_correlations(lags: Complex, one_sided: Complex, filters: Complex) -> Complex:
    """EE* as the Schur complement W_EE - W_EB W_BB⁻¹ W_BE.

    W is the Gram matrix of the map from Alice's samples to Bob's filtered subcarriers and to
    Eve's. Its blocks have a closed form in the correlations `lags` of the stacked taps, and in
    their transform `one_sided`.
    """
    n, n_b, n_s = filters.shape
    n_e = lags.shape[1] - n_b
    mix = np.zeros((n, n_s + n_e, n_b + n_e), dtype=complex)  # J_k = blkdiag(C_k*, I)
    mix[:, :n_s, :n_b] = adjoint(filters)
    mix[:, n_s:, n_b:] = np.eye(n_e)

    # On the diagonal, W[k,k] = Σ_d (1 - |d|/N) r(d) ω^(kd).
    tapered = frequency_response(lags * (1 - np.arange(len(lags)) / n)[:, None, None], n)
    diagonal = mix @ (tapered + adjoint(tapered) - lags[0]) @ adjoint(mix)

    # Off it, W[k,l] = (Φ_k - Φ_l) / (N (1 - ω^(k-l))), whose numerators are one thin product.
    skew = mix @ (one_sided - adjoint(one_sided))
    left = np.concatenate([skew, mix], axis=2).transpose(1, 0, 2)
    right = np.concatenate([mix, skew], axis=2).transpose(1, 0, 2).conj()

    def part(rows: slice, columns: slice) -> Complex:
        width = left.shape[2]
        matrix = left[rows].reshape(-1, width) @ right[columns].reshape(-1, width).T
        blocks = matrix.reshape(len(left[rows]), n, -1, n)
        blocks *= _cauchy_kernel(n)[:, None, :]
        subcarrier_blocks(blocks)[...] = diagonal[:, rows, columns]
        return matrix

    bob, eve = slice(n_s), slice(n_s, None)
    factor = cholesky_transposed(part(bob, bob))
    # These work in place on the transposes, which are in the memory order of BLAS.
    heard = ztrsm(1, factor, part(bob, eve).T, side=1, lower=1, trans_a=2, overwrite_b=1)
    covariance = zherk(-1, heard, 1, part(eve, eve).T, lower=1, overwrite_c=1).T
    np.copyto(covariance, adjoint(covariance), where=_below_diagonal(n * n_e))
    return covariance.reshape(n_e, n, n_e, n)


def from_prefix(taps: Complex, filters: Complex) -> Complex:
    """EE* when N_A = N_s, where the Schur complement would lose digits to Bob's deep fades.

    With no spare antenna, noise is free only in how its last ν prefix samples differ from a
    cyclic prefix. That mismatch fixes the rest of the block, because Bob must hear nothing.
    """
    n, n_b, _ = filters.shape
    nu, n_e, n_a = len(taps) - 1, taps.shape[1] - n_b, taps.shape[2]
    if nu == 0:  # the prefix never reaches the samples that Eve keeps
        return np.zeros((n_e, n, n_e, n), dtype=complex)

    # A mismatch j samples before the block arrives through the taps from j on.
    arrivals = [frequency_response(taps[j:], n) for j in range(nu, 0, -1)]
    spill = np.concatenate(arrivals, axis=2) / np.sqrt(n)  # [subcarrier, antenna, mismatch]
    response = frequency_response(taps, n)
    body = -np.linalg.solve(adjoint(filters) @ response[:, :n_b], adjoint(filters) @ spill[:, :n_b])
    at_eve = (response[:, n_b:] @ body + spill[:, n_b:]).transpose(1, 0, 2).reshape(n_e * n, -1)

    # The same noise as samples, whose QR factor makes its directions orthonormal.
    samples = np.fft.ifft(body, axis=0, norm="ortho").reshape(n * n_a, -1)
    prefix = samples[-nu * n_a :] + np.eye(nu * n_a)
    _, factor = qr(np.vstack([prefix, samples]), mode="raw", check_finite=False)
    root = solve_triangular(factor, at_eve.T, trans="T", check_finite=False).T  # E
    return (root @ adjoint(root)).reshape(n_e, n, n_e, n)


@lru_cache(maxsize=2)
def _below_diagonal(order: int) -> NDArray[np.bool_]:
    return np.tri(order, k=-1, dtype=bool)


@lru_cache(maxsize=2)
def _cauchy_kernel(n: int) -> Complex:
    """1 / (N (1 - ω^(k-l))), and zero where k = l."""
    # As a cotangent of the angle nearest zero, it keeps its digits between neighbours.
    turns = np.fft.fftfreq(n)[1:]
    return circulant(np.r_[0, (1 - 1j / np.tan(np.pi * turns)) / (2 * n)])
