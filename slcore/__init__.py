"""Eigenvalues and eigenfunctions of -(p y')' + q y = λ w y."""

from .errors import AccuracyWarning, SlcoreError
from .problem import Problem
from .solver import solve
from .spectrum import Spectrum

__all__ = ["AccuracyWarning", "Problem", "SlcoreError", "Spectrum", "solve"]
