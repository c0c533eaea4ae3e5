"""What the user typed: the statement, with its formulas, samples, equation and conditions.

Nothing here solves anything. Start at statement.py.
"""

from .coefficient import Coefficient, Source
from .conditions import Coupled, Coupling, coupling, is_coupled, robin
from .landmarks import search_grid
from .numerals import constant, constants, pair
from .points import Points
from .samples import Samples
from .sampling import Coefficients, checked, evaluate, sample
from .statement import (
    Problem,
    Standard,
    arguments_of,
    from_arguments,
    parameters_of,
    standard_form,
    variable_of,
)
from .substitution import Substitution

__all__ = [
    "Coefficient",
    "Coefficients",
    "Coupled",
    "Coupling",
    "Points",
    "Problem",
    "Samples",
    "Source",
    "Standard",
    "Substitution",
    "arguments_of",
    "checked",
    "constant",
    "constants",
    "coupling",
    "evaluate",
    "from_arguments",
    "is_coupled",
    "pair",
    "parameters_of",
    "robin",
    "sample",
    "search_grid",
    "standard_form",
    "variable_of",
]
