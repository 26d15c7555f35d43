"""Everything about one channel that the rates need, and that no power setting changes."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from hybridan._arrays import Complex, Real, adjoint
from hybridan.channels import frequency_response
from hybridan.engine import temporal_noise
from hybridan.scenario import Scenario


@dataclass(frozen=True)
class Covariances:
    """What Eve receives for each unit of symbol power."""

    data: Complex
    """G_k A_k (G_k A_k)*, as [subcarrier, antenna, antenna]."""
    spatial: Complex
    """G_k B_k (G_k B_k)*, as [subcarrier, antenna, antenna]."""
    temporal: Complex | None
    """EE*, as [antenna, subcarrier, antenna, subcarrier]; None if no point sends that noise."""

    def first(self, antennas: int) -> "Covariances":
        """The covariances of an Eve who has only the first few of these antennas."""
        keep = slice(antennas)
        temporal = None if self.temporal is None else self.temporal[keep, :, keep]
        return Covariances(self.data[:, keep, keep], self.spatial[:, keep, keep], temporal)


class Prepared(NamedTuple):
    """One channel, ready for any setting of the powers."""

    gains: Real
    """Bob's, as [subcarrier, stream]."""
    covariances: Covariances

    @property
    def nbytes(self) -> int:
        """The memory that it takes."""
        arrays = (self.gains, *vars(self.covariances).values())
        return sum(array.nbytes for array in arrays if array is not None)


def prepare(scenario: Scenario, h: Complex, g: Complex, *, with_temporal: bool) -> Prepared:
    """Bob's gains and Eve's covariances, from their taps."""
    n_b, n_s = scenario.n_b, scenario.n_s
    taps = np.concatenate([h, g], axis=1)
    lags = correlations(taps)
    one_sided = frequency_response(lags, scenario.n_fft)
    gram = one_sided + adjoint(one_sided) - lags[0]  # [H_k; G_k] times its adjoint

    # Bob's filter and gains are the top eigenpairs of H_k H_k*.
    gains, vectors = np.linalg.eigh(gram[:, :n_b, :n_b])
    gains, filters = gains[:, -n_s:], vectors[:, :, -n_s:]

    everything = gram[:, n_b:, n_b:]
    if scenario.spare_antennas:
        streams = gram[:, n_b:, :n_b] @ filters / np.sqrt(gains)[:, None, :]  # G_k A_k
        data = streams @ adjoint(streams)
    else:
        data = everything  # A_k is unitary

    temporal = None
    if with_temporal and scenario.spare_antennas:
        temporal = temporal_noise.from_correlations(lags, filters)
    elif with_temporal:
        temporal = temporal_noise.from_prefix(taps, filters)
    return Prepared(gains, Covariances(data, everything - data, temporal))  # (18)


def correlations(taps: Complex) -> Complex:
    """r(d) = Σ_l t_(l+d) t_l* for d = 0..ν. After this step, no cost depends on N_A."""
    count, antennas, n_a = taps.shape
    rows = taps.transpose(1, 0, 2).reshape(antennas, -1)
    columns = adjoint(rows)
    return np.stack([rows[:, d * n_a :] @ columns[: (count - d) * n_a] for d in range(count)])
