"""The experiment's results as pictures."""

from collections import Counter
from pathlib import Path

from matplotlib.figure import Figure

from benchmarks.workshop.runs import METHODS
from benchmarks.workshop.tables import Runs, of_method, savings, seconds

# Okabe and Ito's colours, which colour-blind readers can tell apart.
_STYLES = {
    "stage": ("#0072B2", "o"),
    "cp-sat-alone": ("#E69F00", "v"),
    "big-m-2": ("#D55E00", "s"),
    "big-m-1": ("#009E73", "^"),
}


def draw(runs: Runs, file: Path) -> None:
    figure = Figure(figsize=(10, 4), layout="constrained")
    times, saved = figure.subplots(1, 2, width_ratios=(3, 2))
    for method, (colour, marker) in _STYLES.items():
        for proven in True, False:
            rows = [row for row in of_method(runs, method).values() if (row["status"] == "optimal") == proven]
            if rows:
                visits, spent = [int(row["visits"]) for row in rows], [seconds(row) for row in rows]
                label = METHODS[method] + ("" if proven else ", not proven")
                face = colour if proven else "none"
                times.scatter(visits, spent, s=22, marker=marker, facecolors=face, edgecolors=colour, label=label)
    times.set(yscale="log", xlabel="Visits in the day", ylabel="CPU seconds", title="Time to a proven optimum")
    times.yaxis.set_major_formatter("{x:g}")
    figure.legend(loc="outside lower center", ncols=4, frameon=False, fontsize="small")
    days = Counter(savings(runs, "stage"))
    saved.bar(list(days), list(days.values()), color=_STYLES["stage"][0])
    saved.set(xlabel="Movements saved", ylabel="Days", title="The stage against the dispatcher")
    for axis in saved.xaxis, saved.yaxis:
        axis.get_major_locator().set_params(integer=True)
    figure.savefig(file, dpi=110)
