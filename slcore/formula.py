"""Formula strings in x, interpreted from a list of allowed syntax. Nothing is passed to eval."""

import ast
import difflib
import re
import unicodedata
import warnings
from collections.abc import Callable
from functools import reduce
from typing import Any

import numpy as np
from scipy import special

from .chebyshev import Array
from .errors import InputError

MAX_LENGTH, MAX_DEPTH = 2000, 200

CONSTANTS = {"pi": np.pi, "e": np.e, "inf": np.inf, "Inf": np.inf, "infinity": np.inf}
_TRIG = ["sin", "cos", "tan", "sinh", "cosh", "tanh"]
_UNARY: dict[str, Callable[..., Any]] = {
    **{name: getattr(np, name) for name in _TRIG},
    **{arc + name: getattr(np, "arc" + name) for name in _TRIG for arc in ("a", "arc")},
    **{name: getattr(np, name) for name in ("exp", "expm1", "log", "log1p", "log2", "log10")},
    **{name: getattr(np, name) for name in ("sqrt", "cbrt", "abs", "sign", "floor", "ceil")},
    **{name: getattr(special, name) for name in ("erf", "erfc", "gamma")},
    "ln": np.log,
    "sec": lambda x: 1 / np.cos(x),
    "csc": lambda x: 1 / np.sin(x),
    "cot": lambda x: 1 / np.tan(x),
    "sech": lambda x: 1 / np.cosh(x),
    "csch": lambda x: 1 / np.sinh(x),
    "coth": lambda x: 1 / np.tanh(x),
    "heaviside": lambda x: np.heaviside(x, 0.5),
}
# name -> (function, number of arguments)
FUNCTIONS: dict[str, tuple[Callable[..., Any], int]] = {
    **{name: (function, 1) for name, function in _UNARY.items()},
    **dict.fromkeys(("min", "minimum"), (np.minimum, 2)),
    **dict.fromkeys(("max", "maximum"), (np.maximum, 2)),
    **dict.fromkeys(("pow", "power"), (np.power, 2)),
    "mod": (np.mod, 2),
    "where": (np.where, 3),
}
_OPERATORS: dict[type, Callable[..., Any]] = {
    ast.Add: np.add, ast.Sub: np.subtract, ast.Mult: np.multiply, ast.Div: np.divide,
    ast.Pow: np.power, ast.USub: np.negative, ast.UAdd: np.positive,
    ast.Lt: np.less, ast.LtE: np.less_equal, ast.Gt: np.greater, ast.GtE: np.greater_equal,
    ast.Eq: np.equal, ast.NotEq: np.not_equal, ast.And: np.logical_and, ast.Or: np.logical_or,
}  # fmt: skip
_SPELLINGS = {
    "−": "-", "–": "-", "×": "*", "·": "*", "⋅": "*", "÷": "/", "⁄": "/", "≤": "<=", "≥": ">=",
    "π": " pi ", "∞": " inf ", "√": " sqrt ", "\ufeff": "", "\u200b": "",
    ".^": "^", ".*": "*", "./": "/", "^": "**",
    # As `and` and `or`, these bind less tightly than comparisons, which is what x>0 & x<1 means.
    "&&": "&", "||": "|", "&": " and ", "|": " or ",
}  # fmt: skip


class Formula:
    """A parsed formula: call it on an array of x. `name` labels its error messages."""

    def __init__(self, text: str, name: str) -> None:
        self.text, self.name = text, name
        if len(text) > MAX_LENGTH:
            raise InputError(f"{name}: the formula is longer than {MAX_LENGTH} characters")
        try:
            if "#" in text:
                raise SyntaxError
            with warnings.catch_warnings(action="ignore"):
                self.tree = ast.parse(_respell(text), mode="eval").body
        except (SyntaxError, ValueError, RecursionError, MemoryError):
            raise self._error(_syntax_hint(text)) from None
        self.uses_x = any(getattr(node, "id", "") == "x" for node in ast.walk(self.tree))
        # One trial run checks the syntax, and finds where each linear part, such as x - 0.37,
        # vanishes: that is where a narrow feature would be centred.
        parts: list[Any] = []
        with np.errstate(all="ignore"):
            self._evaluate(self.tree, np.arange(3.0), parts, 0)
            linear = [f for f in parts if np.ndim(f) and abs(np.diff(f, 2)) < 1e-9 * np.ptp(f)]
            polynomial = not any(
                isinstance(node, ast.Call | ast.Compare | ast.Div) for node in ast.walk(self.tree)
            )
            self.centres = [] if polynomial else [f[0] / (f[0] - f[1]) for f in linear]

    def __call__(self, x: Array) -> Any:
        return self._evaluate(self.tree, x, None, 0)

    def _error(self, cause: str) -> InputError:
        shown = self.text if len(self.text) <= 80 else self.text[:77] + "..."
        return InputError(f"{self.name}: cannot read the formula {shown!r}: {cause}")

    def _evaluate(self, node: ast.expr, x: Array, parts: list[Any] | None, depth: int) -> Any:
        if depth > MAX_DEPTH:
            raise self._error(f"it is nested more than {MAX_DEPTH} deep")

        def of(child: ast.expr) -> Any:
            # Every value is a float, so that 9**9**9 overflows at once and True + True is 2.
            return np.asarray(self._evaluate(child, x, parts, depth + 1), float)

        def noted(value: Any) -> Any:
            if parts is not None:
                parts.append(value)
            return value

        match node:
            case ast.Constant(value=int() | float() as number):
                return float(number) if abs(number) < 1e308 else np.inf
            case ast.Name(id="x"):
                return noted(x)
            case ast.Name(id=name) if name in CONSTANTS:
                return CONSTANTS[name]
            case ast.BinOp(left, op, right) if type(op) in _OPERATORS:
                return noted(_OPERATORS[type(op)](of(left), of(right)))
            case ast.UnaryOp(op, operand) if type(op) in _OPERATORS:
                return _OPERATORS[type(op)](of(operand))
            case ast.BoolOp(op, values):
                return reduce(_OPERATORS[type(op)], map(of, values))
            case ast.Compare(left, ops, rest) if all(type(op) in _OPERATORS for op in ops):
                sides, truth = [of(side) for side in (left, *rest)], True
                for comparison, a, b in zip(ops, sides, sides[1:], strict=False):
                    noted(a - b)
                    truth = truth & _OPERATORS[type(comparison)](a, b)
                return truth
            case ast.IfExp(test, body, orelse):
                return np.where(of(test), of(body), of(orelse))
            case ast.Call(ast.Name(id=name), args, []) if name in FUNCTIONS:
                function, count = FUNCTIONS[name]
                if len(args) != count:
                    raise self._error(f"{name} takes {count} argument(s), not {len(args)}")
                return function(*map(of, args))
        raise self._error(_node_hint(node, self.text))


def _respell(text: str) -> str:
    """Turn MATLAB, NumPy and Unicode spellings into plain Python."""
    text = re.sub("[⁺⁻]?[⁰¹²³⁴⁵⁶⁷⁸⁹]+", r"^(\g<0>)", text)
    text = re.sub("[¼-¾⅐-⅞]", r"(\g<0>)", text)
    text = unicodedata.normalize("NFKC", text)
    for typed, plain in _SPELLINGS.items():
        text = text.replace(typed, plain)
    return " ".join(re.sub(r"\b(np|numpy|math)\.", "", text).split())


def _syntax_hint(text: str) -> str:
    plain = _respell(text)
    if text.count("(") != text.count(")"):
        return "its brackets do not match"
    if "|" in text:
        return "write abs(x) for |x|"
    if bare := re.search(rf"\b({'|'.join(_UNARY)}) ([\w.]+)", plain):
        return f"write {bare[1]}({bare[2]})"
    factor = r"(\b\d+\.?\d*(?:[eE][-+]?\d+)?+|\bx\b|\bpi\b|\))"
    fixed = re.sub(factor + r" ?(?=[A-Za-z(])", r"\1*", plain)
    if fixed != plain and len(fixed) < 200:
        return f"write each product with *, as in {fixed!r}"
    return "it is not an expression in x, such as 'x^2 + sin(x)'"


def _node_hint(node: ast.expr, text: str) -> str:
    match node:
        case ast.Name(id=name) if name in FUNCTIONS:
            return f"write {name}(x)"
        case ast.Call(ast.Name(id=name)) if name in FUNCTIONS:
            return f"{name} takes no keyword arguments"
        case ast.Name(id=name) | ast.Call(ast.Name(id=name)) if name not in ("x", *CONSTANTS):
            near = difflib.get_close_matches(name.lower(), ["x", *CONSTANTS, *FUNCTIONS], 1)
            fix = f"did you mean {near[0]!r}?" if near else "write a number in place of a symbol"
            return f"unknown name {name!r} (the variable is x); {fix}"
        case ast.Call(ast.Name() | ast.Constant() | ast.BinOp() | ast.Call()):
            return _syntax_hint(text)
        case ast.Tuple():
            return "write decimals with a point, as in 1.5, not with a comma"
        case ast.Constant(value=complex()):
            return "it is complex, and must be real"
    return "only numbers, x, arithmetic, comparisons and named functions are allowed"
