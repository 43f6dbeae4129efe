"""Every chart. Altair drops infinity and NaN silently, so they are dealt with here."""

from __future__ import annotations

import re
import textwrap
from collections.abc import Mapping, Sequence
from typing import Any, TypeAlias

import numpy as np

from denoise_core import Array, support

from ..server.lazy_imports import alt, pd
from .text import HEADINGS, IDENTICAL, figure

Plot: TypeAlias = "alt.Chart | alt.LayerChart | alt.ConcatChart"

BASELINE = "#8a8f96"
# Okabe and Ito's colour-blind-safe set, then some of Paul Tol's; point shapes differ as well.
PALETTE = (
    "#0072b2",
    "#e69f00",
    "#009e73",
    "#d55e00",
    "#cc79a7",
    "#56b4e9",
    "#999933",
    "#882255",
    "#44aa99",
    "#7a68c9",
    "#117733",
    "#ddcc77",
)
_LABEL_LINE = 24  # characters
AXIS_HEIGHT = 70  # pixels of a chart's height that are not its plot, at most
_SHAPES = ("cross", "circle", "square", "triangle-up", "diamond", "triangle-down", "triangle-right")
_PICTURES = {"Clean": PALETTE[0], "Noisy": BASELINE, "Result": PALETTE[3]}


def with_type(chart: Plot, size: int) -> Plot:
    """The chart with its text at `size` pixels."""
    return chart.configure_axis(labelFontSize=size, titleFontSize=size + 1, labelLimit=0).configure_legend(
        labelFontSize=size, labelLimit=0, symbolSize=140, symbolStrokeWidth=3
    )


def _styled(chart: Any, height: int) -> Plot:
    return chart.properties(height=height)


def _scale_of(colours: Mapping[str, str]) -> alt.Scale:
    return alt.Scale(domain=list(colours), range=list(colours.values()))


def _colour(field: str, colours: Mapping[str, str]) -> alt.Color:
    """With a legend above the chart."""
    entry = 40 + 8 * max(map(len, colours))  # pixels, roughly
    columns = alt.ExprRef(f"max(1, floor(((containerSize()[0] || 640) - 60) / {entry}))")
    legend = alt.Legend(orient="top", title=None, columns=columns, symbolOpacity=1)
    return alt.Color(f"{field}:N", scale=_scale_of(colours), legend=legend)


def _drawable(values: pd.Series) -> pd.Series:
    """Infinity is drawn just above everything else, and labelled by `_infinities`."""
    finite = values[np.isfinite(values)]
    return values.replace(np.inf, finite.max() + max(0.15 * np.ptp(finite), 2) if len(finite) else 100)


def _infinities(chart: alt.Chart) -> alt.Chart:
    return chart.transform_filter(alt.datum.shown == IDENTICAL).mark_text(
        text=IDENTICAL, align="center", dy=-12, fontSize=13, color=BASELINE
    )


def against_level(
    rows: pd.DataFrame,
    metric: str,
    level_title: str,
    colours: Mapping[str, str],
    height: int,
    type_size: int = 13,
) -> Plot:
    """The mean, with a band from the lowest picture to the highest; for one picture, over its seeds."""
    over = "image" if rows["image"].nunique() > 1 else "seed"
    points = []
    for level, own in rows.groupby("level", sort=False):
        means = support.means_of(own, metric)
        for label, each in zip(
            means.labels, means.by_picture if over == "image" else means.by_draw, strict=True
        ):
            points.append((label, level, each.mean(), each.min(), each.max()))
    table = pd.DataFrame(points, columns=["label", "level", "mean", "min", "max"]).dropna()
    table["shown"] = [figure(metric, value) for value in table["mean"]]
    table["spread"] = [
        f"{figure(metric, low)} to {figure(metric, high)}"
        for low, high in zip(table["min"], table["max"], strict=True)
    ]
    table[["mean", "min", "max"]] = _drawable(table[["mean", "min", "max"]].stack()).unstack()
    levels = rows["level"].unique().tolist()
    low, high = table["min"].min(), table["max"].max()
    margin = 0.05 * ((high - low) or abs(high) or 1)
    low, high = low - margin, high + margin
    scaled: np.ufunc = np.positive
    unscaled: np.ufunc = np.positive
    y_scale, y_axis = alt.Scale(domain=[low, high], nice=False, zero=False), alt.Axis()
    if metric in ("remaining", "unrepaired"):  # from none to most of the picture
        low, high, scaled, unscaled = 0, max(10, 1.3 * table["max"].max()), np.log1p, np.expm1
        y_scale = alt.Scale(type="symlog", domain=[low, high], nice=False)
        y_axis = alt.Axis(values=[0, *(10**power for power in range(1, 8))], format=",d")
    colour = alt.Color("label:N", scale=_scale_of(colours), legend=None)
    ends = table.loc[table.groupby("label")["level"].idxmax()]
    ends = ends.assign(name=list(map(_in_lines, ends["label"])))
    lines = (ends["name"].str.count("\n") + 1).to_numpy()
    room = (type_size + 2) * (lines + 0.6 * (lines > 1))
    height = max(height, int(1.2 * room.sum()) + AXIS_HEIGHT)
    span = scaled(high) - scaled(low)
    places = _spread_out(
        (scaled(ends["mean"].to_numpy()) - scaled(low)) / span, room / (height - AXIS_HEIGHT)
    )
    ends = ends.assign(place=unscaled(scaled(low) + span * places), lines=lines)
    base = alt.Chart(table).encode(
        x=alt.X(
            "level:Q",
            title=level_title,
            scale=alt.Scale(zero=False, padding=14, nice=False),
            axis=alt.Axis(values=levels, format=".12~g") if len(levels) <= 5 else alt.Axis(tickCount=5),
        ),
        y=alt.Y("mean:Q", title=HEADINGS[metric], scale=y_scale, axis=y_axis),
    )
    shapes = alt.Scale(
        domain=list(colours), range=[_SHAPES[index % len(_SHAPES)] for index in range(len(colours))]
    )
    shape = alt.Shape("label:N", scale=shapes, legend=None)
    tooltip = [
        alt.Tooltip("label", title="Filter"),
        alt.Tooltip("level", title=level_title),
        alt.Tooltip("shown", title=HEADINGS[metric]),
        alt.Tooltip("spread", title="Over pictures" if over == "image" else "Over seeds"),
    ]
    dashed = alt.when(alt.datum.label == "Unfiltered").then(alt.value([6, 4])).otherwise(alt.value([1, 0]))
    return _styled(
        alt.layer(
            base.mark_area(opacity=0.12 if over == "image" else 0.25).encode(
                y=alt.Y("min:Q", title=HEADINGS[metric]), y2="max:Q", color=colour
            ),
            base.mark_line(strokeWidth=2.5).encode(color=colour, strokeDash=dashed),
            base.mark_point(filled=True, size=80, opacity=1).encode(
                color=colour, shape=shape, tooltip=tooltip
            ),
            _infinities(base),
            *_labels_at_the_ends(base.properties(data=ends), colours, shape, type_size),
        ),
        height,
    )


def _in_lines(label: str) -> str:
    """A number stays with the word before it."""
    return "\n".join(textwrap.wrap(re.sub(r" (?=[−\d])", "\u00a0", label), _LABEL_LINE)).replace(
        "\u00a0", " "
    )


def _spread_out(wanted: Array, room: Array) -> Array:
    """Places from 0 to 1, as near as can be to the `wanted` ones, at which each label has its `room`."""
    from scipy.optimize import isotonic_regression  # slow to import

    order, places = np.argsort(wanted, kind="stable"), np.empty(len(wanted))
    packed = np.cumsum(room[order]) - room[order] / 2
    # Labels do not overlap if each is moved up from its packed place at least as far as the one under it.
    places[order] = packed + isotonic_regression(wanted[order] - packed).x.clip(0, max(1 - room.sum(), 0))
    return places


def _labels_at_the_ends(
    ends: alt.Chart, colours: Mapping[str, str], shape: alt.Shape, size: int
) -> list[alt.Chart]:
    """A thin line leads to each. The label's stroke is not seen: it lets the page single it out."""
    stroke = alt.Stroke("label:N", scale=_scale_of(colours), legend=None)
    text: dict[str, Any] = {
        "fontSize": size,
        "lineHeight": size + 2,
        "lineBreak": "\n",
        "fill": "currentColor",
        "strokeWidth": 0,
    }
    first_line = alt.ExprRef(f"(1 - datum.lines) * {size / 2 + 1}")
    leaders = ends.mark_rule(aria=False, tooltip=None)
    signs = ends.mark_point(filled=True, size=50, opacity=1, aria=False, tooltip=None)
    labels = ends.mark_text(align="left", baseline="middle", dy=first_line, tooltip=None, **text)
    return [
        leaders.encode(x2=alt.value(alt.ExprRef("width + 16")), y2="place:Q", stroke=stroke),
        signs.encode(
            x=alt.value(alt.ExprRef("width + 16")),
            y="place:Q",
            color=alt.Color("label:N", scale=_scale_of(colours), legend=None),
            shape=shape,
        ),
        labels.encode(x=alt.value(alt.ExprRef("width + 24")), y="place:Q", text="name:N", stroke=stroke),
    ]


def curve(points: Sequence[tuple[Any, float]], x_title: str, metric: str, current: Any = None) -> Plot:
    """A score against one parameter, with the best value marked."""
    numeric = all(isinstance(value, int | float) for value, _ in points)
    table = pd.DataFrame(
        [(value if numeric else support.as_text(value), score) for value, score in points],
        columns=["value", "score"],
    )
    table["shown"] = [figure(metric, score) for score in table["score"]]
    best = table.index == table["score"].idxmax()
    table["score"] = _drawable(table["score"])
    table["note"] = [f"best: {value:g}" if numeric else f"best: {value}" for value in table["value"]]
    base = alt.Chart(table.assign(best=best)).encode(
        x=alt.X(
            "value:Q" if numeric else "value:N",
            title=x_title,
            sort=None,
            scale=alt.Scale(zero=False, nice=False, padding=30) if numeric else alt.Scale(),
            axis=alt.Axis(
                labelAngle=0,
                labelOverlap=True,
                format=".12~g" if numeric else alt.Undefined,
                values=table["value"].tolist(),
            ),
        ),
        y=alt.Y("score:Q", title=HEADINGS[metric], scale=alt.Scale(zero=False, padding=28)),
        tooltip=[alt.Tooltip("value", title=x_title), alt.Tooltip("shown", title=HEADINGS[metric])],
    )
    top = base.transform_filter(alt.datum.best)
    layers = [
        base.mark_line(color=PALETTE[0], strokeWidth=3 if numeric else 0),
        base.mark_point(color=PALETTE[0], filled=True, size=50, opacity=1),
        top.mark_point(color=PALETTE[3], size=260, strokeWidth=3, opacity=1),
        top.mark_text(
            align="left" if best[0] else "right",
            dx=8 if best[0] else -8,
            dy=-18,
            fontSize=14,
            fontWeight="bold",
            color=PALETTE[3],
        ).encode(text="note"),
        _infinities(base),
    ]
    if numeric and isinstance(current, int | float):
        layers.insert(
            0,
            alt.Chart(pd.DataFrame({"value": [current]}))
            .mark_rule(strokeDash=[5, 4], color=BASELINE, size=2)
            .encode(x="value:Q"),
        )
    return _styled(alt.layer(*layers), 260)


def histogram_table(pictures: Mapping[str, Array], black: float, white: float) -> pd.DataFrame:
    """256 bins centred on the display's levels; values beyond them count in the end bins."""
    table: dict[str, Array] = {"value": np.linspace(black, white, 256)}
    for name, image in pictures.items():
        bins = np.rint((image.ravel() - np.float32(black)) * np.float32(255 / (white - black))).clip(0, 255)
        table[name] = np.bincount(bins.astype(np.intp), minlength=256)
    return pd.DataFrame(table)


def histograms(table: pd.DataFrame) -> Plot:
    """A square-root scale keeps the body visible beside the spikes that impulses make."""
    chart = (
        alt.Chart(table.melt("value", var_name="picture", value_name="count"))
        .mark_area(interpolate="step", opacity=0.5, line=True)
        .encode(
            x=alt.X("value:Q", title="Value", scale=alt.Scale(nice=False, zero=False, padding=6)),
            y=alt.Y("count:Q", title="Count (square-root scale)", scale=alt.Scale(type="sqrt"), stack=None),
            color=_colour(
                "picture",
                dict(zip(table.columns[1:], (PALETTE[0], PALETTE[1])[3 - len(table.columns) :], strict=True)),
            ),
            tooltip=["picture", "value", "count"],
        )
    )
    return _styled(chart, 340)


def fitted_histogram(table: pd.DataFrame, best: str, height: int) -> Plot:
    """`table` has each bin's "from", "to" and "Measured" count, and then a column for each model."""
    names = list(table.columns[3:])
    curves = table.assign(value=(table["from"] + table["to"]) / 2).melt("value", names, "model", "count")
    scale = alt.Scale(nice=False, zero=False, padding=8)
    counts = alt.Scale(domain=[0, top := 1.2 * table["Measured"].max()])
    curves["count"] = curves["count"].clip(upper=top)  # a model that fits badly must not flatten the bars
    bars = alt.Chart(table[["from", "to", "Measured"]]).mark_rect(color=BASELINE, opacity=0.45)
    bars = bars.encode(
        x=alt.X("from:Q", title="Value", scale=scale),
        x2="to:Q",
        y=alt.Y("Measured:Q", title="Pixels", scale=counts),
        y2=alt.datum(0),
    )
    colours = dict(zip(names, PALETTE, strict=False))
    legend = alt.Legend(orient="top", title=None, columns=3, symbolType="stroke")
    lines = (
        alt.Chart(curves)
        .mark_line()
        .encode(
            x="value:Q",
            y="count:Q",
            color=_colour("model", colours).legend(legend),
            strokeWidth=alt.when(alt.datum.model == best).then(alt.value(4.5)).otherwise(alt.value(1.3)),
        )
    )
    return _styled(bars + lines, height)


def row_profile(table: pd.DataFrame, col: int) -> Plot:
    """`table` has a "Column" and one column of values for each picture."""
    lines = (
        alt.Chart(table.melt("Column", var_name="Picture", value_name="Value"))
        .mark_line(interpolate="step", point=len(table) == 1)
        .encode(
            x=alt.X(
                "Column:Q",
                scale=alt.Scale(zero=False, nice=False),
                axis=alt.Axis(format="d", tickMinStep=1),
            ),
            y=alt.Y("Value:Q", scale=alt.Scale(zero=False)),
            color=_colour("Picture", {name: _PICTURES[name] for name in table.columns[1:]}),
            strokeWidth=alt.when(alt.datum.Picture == "Noisy").then(alt.value(1.2)).otherwise(alt.value(2.5)),
            tooltip=["Picture", "Column", "Value"],
        )
    )
    marker = (
        alt.Chart(pd.DataFrame({"Column": [col]}))
        .mark_rule(strokeDash=[5, 4], color=PALETTE[1], size=2)
        .encode(x="Column:Q")
    )
    return _styled(marker + lines, 320)


def in_one_figure(plots: Sequence[Plot]) -> Plot:
    """One under the other, so that their type can be read in a column."""
    return alt.concat(*(each.properties(width=330) for each in plots), columns=1, spacing=20)


def faded(colour: str) -> str:
    """As a line looks on paper that is not singled out."""
    return "#" + bytes(round(255 + (each - 255) / 8) for each in bytes.fromhex(colour[1:])).hex()
