"""From a controller to a processor: structures, quantisation, word length and C code."""

from zdomain_realization._arithmetic._runner import Runner
from zdomain_realization._c_export._export import export_c
from zdomain_realization._c_export._files import CSource
from zdomain_realization._quantization._fewest_bits import FewestBits, fewest_bits
from zdomain_realization._quantization._noise import (
    NoiseSource,
    QuantizationNoise,
    quantization_noise,
)
from zdomain_realization._quantization._quantizer import Quantizer, quantizer
from zdomain_realization._quantization._recommend import Candidate, Recommendation, recommend
from zdomain_realization._quantization._simulation import RoundedSimulation, simulate_rounded
from zdomain_realization._quantization._word_length import WordLength, word_length
from zdomain_realization._realization import Realization, realize

__all__ = [
    "CSource",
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
