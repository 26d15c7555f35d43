"""The paper's equations (1)-(17), with every matrix written out.

This is the statement of the model, and the standard that the engine is tested and timed
against. It shares no algebra with the engine, and it is slow: its cost is cubic in N·N_A.
"""

import numpy as np
from numpy.typing import ArrayLike
from scipy.linalg import block_diag, dft, null_space

from hybridan._arrays import Complex, Real, adjoint
from hybridan.channels import check_bob_taps, check_eve_taps
from hybridan.results import Rates
from hybridan.scenario import Scenario


def rates(scenario: Scenario, h: ArrayLike, g: ArrayLike, *, Q: Complex | None = None) -> Rates:
    """The rates of one channel in bits/s/Hz, as `hybridan.rates` gives them.

    `Q` replaces the temporal precoder. It is trusted to cancel at Bob.
    """
    s, n = scenario, scenario.n_fft
    to_bob = demodulator(s, s.n_b) @ convolution(s, check_bob_taps(s, h))
    to_eve = demodulator(s, s.n_e) @ convolution(s, check_eve_taps(s, g))
    transmit = modulator(s)
    H, G = to_bob @ transmit, to_eve @ transmit

    # Sections II-D and II-E: each subcarrier's SVD gives the filter and two of the precoders.
    svds = [np.linalg.svd(block) for block in diagonal_blocks(H, n)]
    C = block_diag(*(u[:, : s.n_s] for u, _, _ in svds))
    A = block_diag(*(adjoint(vh)[:, : s.n_s] for _, _, vh in svds))
    B = block_diag(*(adjoint(vh)[:, s.n_s :] for _, _, vh in svds))
    if Q is None:
        Q = null_space(adjoint(C) @ to_bob)  # (5)
    E = to_eve @ Q

    # Section II-B: each part of the power is spread evenly over its precoder's columns.
    alpha = s.alpha if B.shape[1] else 0
    spatial = alpha * _gram(G @ B) / max(B.shape[1], 1)
    temporal = (1 - alpha) * _gram(E) / max(Q.shape[1], 1)
    noise_at_eve = (1 - s.theta) * s.snr_e * (spatial + temporal)  # (12)
    data_at_eve = s.theta * s.snr_e * _gram(G @ A) / A.shape[1]
    data_at_bob = s.snr_b * _gram(adjoint(C) @ H @ A) / A.shape[1]

    if s.eve == "joint":
        eve = _bits(data_at_eve, noise_at_eve)  # (11)
    else:
        blocks = diagonal_blocks(data_at_eve, n), diagonal_blocks(noise_at_eve, n)
        eve = sum(map(_bits, *blocks))  # (13)
    silence = np.zeros_like(data_at_bob)
    bob, bob_no_eve = _bits(s.theta * data_at_bob, silence), _bits(data_at_bob, silence)  # (10)
    return Rates.of(*(bits / (n + s.n_cp) for bits in (bob, eve, bob_no_eve)))


def modulator(scenario: Scenario) -> Complex:
    """T^cp F* P of equation (1): from subcarriers to the samples that Alice sends."""
    n, antennas = scenario.n_fft, scenario.n_a
    add_prefix = np.vstack([np.eye(n)[n - scenario.n_cp :], np.eye(n)])
    per_antenna = add_prefix @ adjoint(dft(n, scale="sqrtn"))
    return block_diag(*[per_antenna] * antennas) @ permutation(n, antennas)


def demodulator(scenario: Scenario, antennas: int) -> Complex:
    """Pᵀ F R^cp of equations (2) and (7): from received samples to subcarriers."""
    n = scenario.n_fft
    drop_prefix = np.eye(scenario.block_length)[scenario.n_cp :]
    per_antenna = dft(n, scale="sqrtn") @ drop_prefix
    return permutation(n, antennas).T @ block_diag(*[per_antenna] * antennas)


def convolution(scenario: Scenario, taps: Complex) -> Complex:
    """H̃ or G̃: a Toeplitz block for each pair of antennas."""
    length = scenario.block_length
    return np.asarray(sum(np.kron(tap, np.eye(length, k=-lag)) for lag, tap in enumerate(taps)))


def permutation(n_fft: int, antennas: int) -> Real:
    """P: reorders a vector that is grouped by subcarrier into one that is grouped by antenna."""
    order = np.arange(n_fft * antennas).reshape(n_fft, antennas).T.ravel()
    return np.eye(n_fft * antennas)[order]


def diagonal_blocks(matrix: Complex, count: int) -> list[Complex]:
    """The `count` equal blocks on the diagonal: one for each subcarrier."""
    return [np.hsplit(rows, count)[k] for k, rows in enumerate(np.vsplit(matrix, count))]


def _gram(matrix: Complex) -> Complex:
    return matrix @ adjoint(matrix)


def _bits(signal: Complex, interference: Complex) -> float:
    """Equation (9), log2 det(signal·(interference + I)⁻¹ + I), as a ratio of determinants."""
    noise = interference + np.eye(len(signal))
    nats = np.linalg.slogdet(signal + noise).logabsdet - np.linalg.slogdet(noise).logabsdet
    return float(nats / np.log(2))
