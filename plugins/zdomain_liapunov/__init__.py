"""Liapunov's methods: the matrix equations, verified certificates, and nonlinear maps."""

from zdomain_liapunov._candidate import CandidateTest, check_candidate
from zdomain_liapunov._certificate import Certificate, certify, liapunov
from zdomain_liapunov._contraction import ContractionTest, contraction
from zdomain_liapunov._equation import LiapunovSolution, solve
from zdomain_liapunov._equilibria import Equilibria, Linearization, equilibria, linearize
from zdomain_liapunov._region import RegionOfAttraction, region_of_attraction
from zdomain_liapunov._sylvester import Definiteness, definiteness

__all__ = [
    "CandidateTest",
    "Certificate",
    "ContractionTest",
    "Definiteness",
    "Equilibria",
    "LiapunovSolution",
    "Linearization",
    "RegionOfAttraction",
    "certify",
    "check_candidate",
    "contraction",
    "definiteness",
    "equilibria",
    "liapunov",
    "linearize",
    "region_of_attraction",
    "solve",
]
