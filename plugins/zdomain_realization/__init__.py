"""From a controller to a processor: structures, quantisation, word length and C code."""

from zdomain_realization._choice import (
    Candidate,
    FewestBits,
    Recommendation,
    fewest_bits,
    recommend,
)
from zdomain_realization._export import export_c
from zdomain_realization._noise import (
    NoiseSource,
    QuantizationNoise,
    Quantizer,
    quantization_noise,
    quantizer,
)
from zdomain_realization._realization import Realization, realize
from zdomain_realization._runner import Runner
from zdomain_realization._simulation import RoundedSimulation, simulate_rounded
from zdomain_realization._word_length import WordLength, word_length

__all__ = [
    "Candidate",
    "FewestBits",
    "NoiseSource",
    "QuantizationNoise",
    "Quantizer",
    "Realization",
    "Recommendation",
    "RoundedSimulation",
    "Runner",
    "WordLength",
    "export_c",
    "fewest_bits",
    "quantization_noise",
    "quantizer",
    "realize",
    "recommend",
    "simulate_rounded",
    "word_length",
]
