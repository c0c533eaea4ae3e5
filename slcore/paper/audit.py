"""The audit's record: the rule that judges a printed number, and the tables that show verdicts."""

from collections.abc import Iterable
from decimal import Decimal
from typing import Any

import pandas as pd
from mpmath import mp

from . import tables

AGREES, LAST_DIGITS, WRONG = VERDICTS = "agrees", "last digits differ", "wrong"


def verdict(printed: str, true: Any, noise: float, floor: float = 0) -> str:
    """Is the number right to within one unit in its last place, off by mere noise, or wrong?

    Noise is `noise` times the true value, plus `floor`.
    """
    with mp.workdps(40):
        difference = abs(mp.mpf(printed) - true)
        if difference < mp.mpf(10) ** Decimal(printed).as_tuple().exponent:
            return AGREES
        return LAST_DIGITS if difference < noise * abs(true) + floor else WRONG


class Audit:
    """Collects one row for each printed number and each claim."""

    def __init__(self, noise: float) -> None:
        self.noise, self.shown = noise, 0
        self.rows: list[dict[str, Any]] = []

    def numbers(
        self, where: str, column: pd.Series, truths: Iterable[Any], floor: float = 0
    ) -> None:
        """Judge a printed column against its true values."""
        for (n, text), true in zip(column.items(), truths, strict=True):
            self.rows.append({
                "kind": "number", "where": where, "item": column.name, "n": str(n), "printed": text,
                "true": float(true), "verdict": verdict(text, true, self.noise, floor),
            })  # fmt: skip

    def claim(self, where: str, text: str, holds: bool, evidence: str) -> None:
        """Record a claim, in our words, with the outcome of its test."""
        self.rows.append({
            "kind": "claim", "where": where, "item": text,
            "verdict": "holds" if holds else "does not hold", "evidence": evidence,
        })  # fmt: skip

    def show_counts(self) -> None:
        """How many numbers in each column got each verdict."""
        frame = pd.DataFrame(self.rows).query("kind == 'number'")
        counts = pd.crosstab([frame["where"], frame["item"]], frame["verdict"])
        counts = counts.reindex(columns=VERDICTS, fill_value=0)
        names = {"where": ("table", "s"), "item": ("column", "s")}
        tables.show(counts, {**names, **{name: (name, "d") for name in VERDICTS}})

    def show_wrong(self, items: list[str]) -> None:
        """The wrong numbers in these columns."""
        frame = pd.DataFrame(self.rows)
        frame = frame[(frame["verdict"] == WRONG) & frame["item"].isin(items)]
        names = {"where": "table", "item": "column", "n": "n", "printed": "printed"}
        tables.show(frame, {**{k: (v, "s") for k, v in names.items()}, "true": ("true", ".13g")})

    def show_new_claims(self) -> None:
        """The claims since this was last called."""
        frame, self.shown = pd.DataFrame(self.rows[self.shown :]), len(self.rows)
        names = {"where": "where", "item": "claim", "verdict": "verdict", "evidence": "evidence"}
        tables.show(frame.query("kind == 'claim'"), {k: (v, "s") for k, v in names.items()})

    def save(self) -> None:
        """Write audit.csv."""
        tables.save(pd.DataFrame(self.rows).set_index("kind"), "audit")
