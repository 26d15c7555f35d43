"""Scenarios worth starting from."""

from typing import Any

from hybridan.link import Link
from hybridan.scenario import Scenario


def _standard(
    profile: str, spread_ns: float, mhz: float, n_fft: int, n_cp: int, nu: int, snr_db: float
) -> Link:
    channel: dict[str, Any] = {
        "profile": profile,
        "delay_spread_ns": spread_ns,
        "sample_rate_mhz": mhz,
    }
    return Link(scenario=Scenario(n_fft=n_fft, n_cp=n_cp, nu=nu, **channel).at("snr_db", snr_db))


# The standards' SNRs give about the paper's 14 dB per subcarrier.
PRESETS = {
    "The paper's settings": Link(),
    "Figure 2": Link(scenario=Scenario(n_a=4, n_e=4), x="n_e"),
    "Figure 3": Link(scenario=Scenario(n_a=20), x="theta"),
    "Figure 4": Link(scenario=Scenario(n_a=20), x="alpha"),
    "Single antennas": Link(scenario=Scenario(n_a=1, n_b=1, n_e=1, n_s=1, alpha=0)),
    "Massive MIMO": Link(scenario=Scenario(n_a=128, n_e=4)),
    "A strong Eve": Link(scenario=Scenario(n_a=4, n_e=4)),
    "Wi-Fi, 20 MHz": _standard("exponential", 50, 20, 64, 16, 16, 20),
    "LTE, 10 MHz": _standard("tdl-a", 100, 15.36, 1024, 72, 15, 32),
    "5G NR, 100 MHz": _standard("tdl-c", 30, 122.88, 4096, 288, 32, 35),
}
