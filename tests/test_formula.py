"""Formulas as people type them."""

import numpy as np
import pytest
from numpy import pi

from slcore import Problem, SlcoreError

X = np.array([0.25, 0.75, 2.0])


@pytest.mark.parametrize(
    "text, expected",
    [
        *((text, X**4) for text in ("x^4", "x**4", "x.^4", "x⁴", " x ^\t4\n", "x.*x.^3", "x²·x²")),
        ("2.*x./4", X / 2),
        ("−x^2 + 1", 1 - X**2),
        ("x⁻¹ × ½", 0.5 / X),
        ("2^-x^2", 2 ** -(X**2)),
        ("np.sin(np.pi*x) + math.e", np.sin(pi * X) + np.e),
        ("ln(x) + sech(π*x)", np.log(X) + 1 / np.cosh(pi * X)),
        ("√(x)\u00a0+ 1e-3", np.sqrt(X) + 1e-3),
        ("where(x < 0.5, 1, 5)", [1, 5, 5]),
        ("x > 0.5 & x < 1", [0, 1, 0]),
        ("0.5 < x ≤ 2", [0, 1, 1]),
        ("(x < 0.5) | (x > 1)", [1, 0, 1]),
        ("(x > 0) + (x > 1)", [1, 1, 2]),
        ("1 if x < 1 else max(x, 3)", [1, 1, 3]),
    ],
)
def test_spellings(text, expected):
    assert Problem(q=text, domain=(0, 1)).q(X) == pytest.approx(expected, rel=1e-15)


@pytest.mark.parametrize(
    "text, message",
    [
        ("2x", r"'2\*x'"),
        ("2π", r"2\*pi"),
        ("1e-3x", r"'1e-3\*x'"),
        ("x(1 - x)", r"'x\*\(1 - x\)'"),
        ("(x+1)(x-1)", r"\)\*\("),
        ("sin x", r"write sin\(x\)"),
        ("1,5", "1.5"),
        ("1,5*x", "1.5"),
        ("sin(1,5)", "takes 1 argument"),
        ("|x|", r"abs\(x\)"),
        ("sinn(x)", "did you mean 'sin'"),
        ("X^2", "did you mean 'x'"),
        ("omega*x", "unknown name 'omega'"),
        ("(x", "brackets"),
        ("2j", "complex"),
        ("", "not an expression"),
        ("x # + 1", "not an expression"),
        ("x.real", "only numbers"),
        ("__import__('os')", "unknown name"),
        ("[x for x in (1, 2)]", "only numbers"),
        ("lambda: 1", "only numbers"),
        ("'x'", "only numbers"),
        ("x+" * 5000 + "x", "longer than"),
        ("-" * 1500 + "x", "nested|not an expression"),
        ("(" * 900 + "x" + ")" * 900, "not an expression"),
    ],
    ids=lambda value: value[:20],
)
def test_refusals_show_the_fix(text, message):
    with pytest.raises(SlcoreError, match=f"^q: .*({message})"):
        Problem(q=text, domain=(0, 1))
