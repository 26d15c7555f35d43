"""Eve's linear MMSE estimate of the symbols. She knows the channels and the noise's covariance."""

import numpy as np
from scipy.linalg import block_diag, cho_factor, cho_solve

from hybridan._arrays import Complex, adjoint
from hybridan.channels import frequency_response
from hybridan.engine.covariances import Temporal, prepare
from hybridan.scenario import Scenario


def eve_estimates(
    scenario: Scenario, h: Complex, g: Complex, beams: Complex, received: Complex
) -> Complex:
    """From her [block, subcarrier, antenna] to unbiased [block, subcarrier, stream]."""
    data, spatial, temporal = scenario.symbol_powers
    known = prepare(scenario, h, g, Temporal.MATRIX if temporal else Temporal(0)).covariances
    streams = frequency_response(g, scenario.n_fft) @ beams  # G_k A_k
    blocks = data * known.data + spatial * known.spatial + np.eye(scenario.n_e) / scenario.snr_e

    if scenario.eve == "joint" and known.temporal is not None:
        order = scenario.n_fft * scenario.n_e
        coupled = known.temporal.transpose(1, 0, 3, 2).reshape(order, order)
        channel = block_diag(*streams)
        weights = cho_solve(cho_factor(block_diag(*blocks) + temporal * coupled), channel)
        gains = np.sum(weights.conj() * channel, axis=0).reshape(scenario.n_fft, -1)
        matched = (received.reshape(-1, order) @ weights.conj()).reshape(-1, *gains.shape)
    else:
        if known.temporal_blocks is not None:
            blocks = blocks + temporal * known.temporal_blocks
        weights = np.linalg.solve(blocks, streams)
        gains = np.sum(weights.conj() * streams, axis=1)
        matched = np.matvec(adjoint(weights), received)
    return unscale(matched, np.sqrt(data) * gains.real)


def unscale(values: Complex, gains: np.ndarray) -> Complex:
    """Values over their gains, and zero where nothing was sent."""
    return np.divide(values, gains, out=np.zeros_like(values), where=gains > 0)
