"""Figures for the notebooks to show, and as PNG and PDF files."""

import io
from collections.abc import Callable, Sequence
from typing import Any

import matplotlib.style
import numpy as np
from cycler import cycler
from IPython.display import Image, display
from matplotlib.figure import Figure

from ..chebyshev import Array
from .tables import output_path

# Okabe and Ito's palette, which colour-blind readers can tell apart.
COLOURS = ["#0072B2", "#E69F00", "#009E73", "#CC79A7", "#56B4E9", "#D55E00", "#000000"]
STYLE: dict[Any, Any] = {
    "axes.prop_cycle": cycler(color=COLOURS),
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.titlesize": "medium",
    "legend.frameon": False,
    "lines.markersize": 4,
    "pdf.fonttype": 42,
}
WIDTH, DPI = 8, 180  # shown at half size, so that it stays sharp on a fine screen


def axes(count: int = 1, height: float = 3.6, **settings: Any) -> Any:
    """One pair of axes, or a list of them one above another, with these `Axes.set` settings."""
    matplotlib.style.use(["default", STYLE])
    figure = Figure((WIDTH, height * count), layout="constrained")
    panels = [figure.add_subplot(count, 1, i + 1, **settings) for i in range(count)]
    return panels[0] if count == 1 else panels


def show(ax: Any, description: str, name: str = "") -> None:
    """Show the figure that holds `ax`, with legends. With a name, also write its files."""
    figure = ax.figure
    for panel in figure.axes:
        if not figure.legends and not panel.get_legend() and panel.get_legend_handles_labels()[0]:
            panel.legend()
    picture = io.BytesIO()
    figure.savefig(picture, format="png", dpi=DPI, metadata={"Software": None})
    display(Image(picture.getvalue(), width=WIDTH * DPI // 2, alt=description))
    if name and (path := output_path("figures", f"{name}.png")):
        path.write_bytes(picture.getvalue())
        undated = dict.fromkeys(["CreationDate", "Creator", "Producer"])
        figure.savefig(path.with_suffix(".pdf"), metadata=undated)


def compare(
    numbers: Sequence[int],
    domain: tuple[float, float],
    curves: dict[str, Callable[[int], Callable[[Array], Array]]],
    name: str,
) -> None:
    """For each n, a panel with two eigenfunctions, the second dashed over the first."""
    x = np.linspace(*domain, int(np.clip(50 * max(numbers), 1000, 20_000)))
    panels = np.atleast_1d(axes(len(numbers), 1.7, ylabel="$y_n(x)$"))
    for ax, n in zip(panels, numbers, strict=True):
        width = 2 if n < 40 else 1.4
        styles: list[Any] = [{"lw": width}, {"lw": 0.7 * width, "dashes": (4, 4)}]
        for (label, curve), style in zip(curves.items(), styles, strict=True):
            ax.plot(x, curve(n)(x), label=label, **style)
        ax.set_title(f"$n = {n}$", loc="left")
    ax.set_xlabel("$x$")
    legend = ax.figure.legend(*ax.get_legend_handles_labels(), loc="outside upper center", ncols=2)
    for line in legend.get_lines():
        line.set_linewidth(1.8)
    show(ax, f"Eigenfunctions: {' and '.join(curves)}", name)
