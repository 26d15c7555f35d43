"""Everything about one channel that the rates need, and that no power setting changes."""

from dataclasses import dataclass
from enum import Flag, auto
from typing import NamedTuple

import numpy as np

from hybridan._arrays import Complex, Real, adjoint
from hybridan.channels import frequency_response
from hybridan.engine import temporal_noise
from hybridan.engine.corners import Corners
from hybridan.engine.linalg import subcarrier_blocks
from hybridan.scenario import Scenario


class Temporal(Flag):
    """The forms in which the temporal noise at Eve, T = EE*, can be wanted."""

    BLOCKS = auto()
    MATRIX = auto()
    CORNERS = auto()


@dataclass(frozen=True)
class Covariances:
    """What Eve receives for each unit of symbol power. Forms that nobody wants are None."""

    data: Complex
    """G_k A_k (G_k A_k)*, as [subcarrier, antenna, antenna]."""
    spatial: Complex
    """G_k B_k (G_k B_k)*, likewise."""
    temporal_blocks: Complex | None
    """E_k E_k*, likewise."""
    temporal: Complex | None
    """EE*, as [antenna, subcarrier, antenna, subcarrier]."""
    corners: Corners | None

    def first(self, antennas: int) -> "Covariances":
        """The covariances of an Eve who has only the first few of these antennas."""
        keep = slice(antennas)
        return Covariances(
            self.data[:, keep, keep],
            self.spatial[:, keep, keep],
            None if self.temporal_blocks is None else self.temporal_blocks[:, keep, keep],
            None if self.temporal is None else self.temporal[keep, :, keep],
            None if self.corners is None else self.corners.first(antennas),
        )


class Prepared(NamedTuple):
    """One channel, ready for any setting of the powers."""

    gains: Real
    """Bob's, as [subcarrier, stream]."""
    covariances: Covariances

    @property
    def nbytes(self) -> int:
        """The memory that it takes."""
        corners = self.covariances.corners
        parts = [*vars(self.covariances).values(), *(vars(corners).values() if corners else ())]
        return self.gains.nbytes + sum(getattr(part, "nbytes", 0) for part in parts)


def prepare(scenario: Scenario, h: Complex, g: Complex, wanted: Temporal) -> Prepared:
    """Bob's gains and Eve's covariances, from their taps."""
    n_b, n_s = scenario.n_b, scenario.n_s
    taps = np.concatenate([h, g], axis=1)
    lags = correlations(taps)
    one_sided = frequency_response(lags, scenario.n_fft)
    gram = one_sided + adjoint(one_sided) - lags[0]  # [H_k; G_k] times its adjoint

    # Bob's filter and gains are the top eigenpairs of H_k H_k*.
    gains, vectors = np.linalg.eigh(gram[:, :n_b, :n_b])
    gains, filters = gains[:, -n_s:], vectors[:, :, -n_s:]
    equalisers = filters / np.sqrt(gains)[:, None, :]
    streams = gram[:, n_b:, :n_b] @ equalisers  # G_k A_k

    everything = gram[:, n_b:, n_b:]
    data = streams @ adjoint(streams) if scenario.spare_antennas else everything  # A_k is unitary
    spatial = everything - data  # (18)

    blocks = matrix = corners = None
    if Temporal.MATRIX in wanted:
        if scenario.spare_antennas:
            matrix = temporal_noise.from_correlations(lags, filters)
        else:
            matrix = temporal_noise.from_prefix(taps, filters)
        blocks = subcarrier_blocks(matrix)
    elif wanted:
        own = np.broadcast_to(np.eye(len(data[0]), dtype=complex), data.shape)
        residual = np.concatenate([-streams @ adjoint(equalisers), own], axis=2)
        corners = Corners(taps, lags, equalisers @ adjoint(equalisers), residual)
        if Temporal.BLOCKS in wanted:
            blocks = spatial + corners.excess_blocks()
    return Prepared(gains, Covariances(data, spatial, blocks, matrix, corners))


def correlations(taps: Complex) -> Complex:
    """r(d) = Σ_l t_(l+d) t_l* for d = 0..ν. After this step, no cost grows with N_A."""
    count, antennas, n_a = taps.shape
    rows = taps.transpose(1, 0, 2).reshape(antennas, -1)
    columns = adjoint(rows)
    return np.stack([rows[:, d * n_a :] @ columns[: (count - d) * n_a] for d in range(count)])
