"""usage: chart.py BENCH_DIR OUTPUT.svg

Draws the headline ratios that the parts of the benchmark have written.
"""
import sys
from pathlib import Path

import matplotlib
from matplotlib.figure import Figure

MET, MISSED = "#1f77b4", "#d9822b"


def main(folder: Path, output: Path) -> None:
    rows = [line.split("\t") for file in sorted(folder.glob("*.tsv")) for line in file.read_text().splitlines()]
    labels = [f"{label}\nbeside {peer}" for label, peer, _, _ in rows]
    ratios, targets = ([float(row[column]) for row in rows] for column in (2, 3))
    places = range(len(rows))

    matplotlib.rcParams.update({"svg.fonttype": "none", "svg.hashsalt": "fftd", "font.size": 8})
    figure = Figure(figsize=(9, 1 + 0.36 * len(rows)), layout="constrained")
    axes = figure.add_subplot(xscale="log", xlim=(0.2, 2 * max(ratios)), ylim=(len(rows) - 0.4, -0.6))
    axes.barh(places, [ratio - 1 for ratio in ratios], 0.6, left=1,
              color=[MET if ratio >= target else MISSED for ratio, target in zip(ratios, targets)])
    axes.scatter(targets, places, 160, "black", "|")
    for place, ratio, target in zip(places, ratios, targets):
        axes.text(1.06 * max(ratio, target, 1), place, f"{ratio:.2f}×" if ratio < 10 else f"{ratio:.0f}×", va="center")
    axes.axvline(1, color="grey", linewidth=0.8)
    axes.set_yticks(places, labels)
    axes.xaxis.set_major_formatter("{x:g}×")
    axes.set_xlabel("fftd's speed over the peer's; the black mark is the target, and orange misses it")
    axes.spines[["top", "right"]].set_visible(False)
    figure.savefig(output, metadata={"Date": None, "Creator": None})


if __name__ == "__main__":
    main(Path(sys.argv[1]), Path(sys.argv[2]))
