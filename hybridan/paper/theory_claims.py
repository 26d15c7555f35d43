"""The claims of Section III: Propositions 1-8, Corollary 1 and Remarks 1-4."""

from hybridan import closed_forms
from hybridan.paper import measures as m
from hybridan.paper.bench import setting
from hybridan.paper.verdicts import Claim, Target

_MASSIVE = setting(n_a=64)
_LONG_BLOCK = setting(n_a=64, n_fft=512)
_STRONG_EVE = setting(n_a=3, n_e=4)
_HIGH_SNR = setting(40, n_a=64)
_LONG_PREFIX = setting(40, n_a=64, n_cp=64, alpha=0)
_FEW_ANTENNAS = setting(40, n_a=3)
_MANY_EARS = setting(40, n_a=128, n_s=1, n_e=6, theta=6 / 7)
_WEAK_EVE = setting(-10, n_a=128, theta=1)
_SHORT_PREFIX = "N_A is large and the prefix is short"
_LARGE = "N_A is large, as the paper assumes"

CLAIMS = [
    Claim(
        "best_case",
        "Sections I and III, (7), (11)",
        "The model is Eve's best case. We let her keep the prefix that it discards, and allow 10%.",
        [m.growth(setting(), Target(low=0.9), eve="full_block")],
        "Alice has antennas to spare",
        [m.growth(setting(40, n_a=2), Target(low=0.9), eve="full_block")],
    ),
    Claim(
        "prop1",
        "Proposition 1",
        "When 1 − N_s/N_A is much larger than N_cp/N, α has no effect on the rates.",
        [m.alpha_is_idle(_LONG_BLOCK), m.alpha_is_idle(setting(n_a=3, n_e=4, n_fft=1024))],
    ),
    Claim(
        "prop2",
        "Proposition 2",
        "With many antennas and a short prefix, (21) and (22) give Eve's rate and the secrecy.",
        [m.approximation_agrees(_LONG_BLOCK)],
    ),
    Claim(
        "prop3",
        "Proposition 3",
        "With many antennas and a short prefix, Eve gains nothing by joint decoding, as in (23).",
        [m.receivers_agree(_LONG_BLOCK), m.approximation_agrees(setting(n_a=128, n_fft=1024))],
    ),
    Claim(
        "prop4",
        "Proposition 4, Remark 1",
        "(24) is a lower bound on the secrecy rate.",
        [m.bound("prop4", _MASSIVE), m.bound("prop4", setting(n_a=20))],
        _LARGE,
        [m.bound("prop4", setting()), m.bound("prop4", _STRONG_EVE)],
    ),
    Claim(
        "prop5",
        "Proposition 5",
        "Against per-subcarrier decoding, (26) bounds Eve's rate and (27) the secrecy rate.",
        [m.bound("prop5_eve", _MASSIVE), m.bound("prop5", _MASSIVE)],
        _LARGE,
        [m.bound("prop5_eve", _STRONG_EVE), m.bound("prop5", setting())],
    ),
    Claim(
        "prop6",
        "Proposition 6",
        "At high SNR and θ = θ*, (28) is a lower bound on the secrecy rate.",
        [m.bound("prop6", _HIGH_SNR), m.bound("prop6", _HIGH_SNR.at("n_e", 4))],
        _SHORT_PREFIX,
        [m.bound("prop6", _LONG_PREFIX), m.bound("prop6", _FEW_ANTENNAS)],
    ),
    Claim(
        "theta_star",
        "(29), (31), (81), Conclusion",
        "At high SNR and large N_A, the best θ is θ* = N_E/(N_E+N_s).",
        [m.paper_theta_is_best(_HIGH_SNR)],
        "N_E = N_s",
        [
            m.paper_theta_is_best(_HIGH_SNR.at("n_e", 1)),
            m.paper_theta_is_best(setting(n_a=20, n_e=8)),
        ],
    ),
    Claim(
        "corollary1",
        "Corollary 1",
        "At high SNR and θ = θ*, (30) is an upper bound on the loss.",
        [m.bound("corollary1", _HIGH_SNR.at("n_e", 4))],
        _SHORT_PREFIX,
        [m.bound("corollary1", _LONG_PREFIX), m.bound("corollary1", _FEW_ANTENNAS)],
    ),
    Claim(
        "remark2_antennas",
        "Remark 2, Section IV",
        "At high SNR and large N_A, the best θ depends on N_E and N_s alone.",
        [m.best_theta_carries_over(_HIGH_SNR.at("n_e", 4), setting(60, n_a=128, n_e=4))],
    ),
    Claim(
        "remark2_rising",
        "Remark 2",
        "The best θ rises with N_E, so that against a large Eve noise is a waste of power.",
        [
            m.change(setting(n_a=20, n_e=8, theta=0.2), m.POSITIVE, theta=0.8),
            m.shortfall(_MANY_EARS, 1),
        ],
    ),
    Claim(
        "remark2_half",
        "Remark 2",
        "If Alice knows nothing about Eve, θ = 1/2 is a reasonable choice.",
        [m.shortfall(s, 0.5, most=0.5) for s in (_HIGH_SNR.at("n_e", 1), setting(n_a=20, n_e=8))],
    ),
    Claim(
        "remark3",
        "Remark 3, (32)",
        "When N_E is much larger than N_s, the loss at θ* is at most η·N_E·log₂(N_E/N_s).",
        [
            m.rate(
                _MANY_EARS, Target(high=closed_forms.strong_eve_loss(_MANY_EARS)), "loss_unclipped"
            )
        ],
    ),
    Claim(
        "prop7",
        "Proposition 7",
        "At high SNR with N_E = N_s, the loss is at most 2·N_E·N/(N+N_cp).",
        [m.bound("prop7", _HIGH_SNR)],
        _SHORT_PREFIX,
        [m.bound("prop7", _LONG_PREFIX), m.bound("prop7", _FEW_ANTENNAS)],
    ),
    Claim(
        "prop8",
        "Proposition 8",
        "At low SNR and θ = 1, (34) is an upper bound on the loss.",
        [m.bound("prop8", setting(-5, n_a=20))],
    ),
    Claim(
        "remark4_35",
        "Remark 4, (35)",
        "At low SNR with N_E = N_s, the secrecy rate is at least about (35); we allow 2%.",
        [m.rate(_WEAK_EVE, Target(low=0.98 * closed_forms.secrecy_rate(_WEAK_EVE)))],
    ),
    Claim(
        "remark4_36",
        "Remark 4, (36)",
        "At low SNR, Bob's rate is much larger than Eve's.",
        [m.quotient(_WEAK_EVE, "bob", "eve", Target(low=10))],
        _LARGE,
        [m.quotient(_WEAK_EVE.at("n_a", 10), "bob", "eve", Target(low=10))],
    ),
    Claim(
        "remark4_37",
        "Remark 4, (37), Conclusion",
        "At low SNR, the rate lost to Eve is negligible.",
        [m.quotient(_WEAK_EVE, "secrecy", "bob_no_eve", Target(low=0.95))],
        _LARGE,
        [m.quotient(_WEAK_EVE.at("n_a", 20), "secrecy", "bob_no_eve", Target(low=0.95))],
    ),
]
