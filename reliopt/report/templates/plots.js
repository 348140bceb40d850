// The palette of Okabe and Ito, and viridis without its palest end.
const PALETTE = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#555555", "#8c6d31"];
const RAMP = [
  "#440154", "#481b6d", "#46327e", "#3f4788", "#365c8d", "#2e6e8e", "#277f8e",
  "#21918c", "#1fa187", "#2db27d", "#4ac16d", "#73d056", "#a0da39",
];
const MOST_LINES = 400;
const INK = "#1c2530";
const FADED = "#c3cad1";
const RING = {
  type: "circle", xsizemode: "pixel", ysizemode: "pixel", x0: -9, x1: 9, y0: -9, y1: 9, line: { color: INK, width: 2 },
};

/** The front's rows in groups of one colour: by value if it has few values, else by bands of a ramp. */
function colourGroups(column, rows, front) {
  if (!column) return { groups: [{ name: "front", colour: PALETTE[0], rows }] };
  const values = [...new Set(front.map((row) => column.value(row)))].sort((a, b) => a - b);
  if (values.length <= PALETTE.length) {
    const groups = values.map((value, index) => ({
      name: `${column.label} = ${shortened(column.amount(front.find((row) => column.value(row) === value)))}`,
      colour: PALETTE[index],
      rows: rows.filter((row) => column.value(row) === value),
    }));
    return { groups };
  }
  const scale = makeScale(column, column.scale);
  const place = (row) => scale.place(column.value(row));
  const range = extent(front.map(place));
  const band = (row) => Math.round(((place(row) - range[0]) / (range[1] - range[0] || 1)) * (RAMP.length - 1));
  const { tickvals, ticktext } = scale.axis(range);
  const title = { text: plain(column.heading), side: "right" };
  return {
    groups: RAMP.map((colour, index) => ({ colour, rows: rows.filter((row) => band(row) === index) })),
    ramp: {
      color: [range[0]],
      cmin: range[0],
      cmax: range[1],
      colorscale: RAMP.map((colour, index) => [index / (RAMP.length - 1), colour]),
      colorbar: { title, tickvals, ticktext, thickness: 10, outlinewidth: 0, xpad: 4, exponentformat: "e" },
    },
  };
}

/** An axis that holds the `core` values, and as many of `all` as lie within reach of them. */
function axisRange(core, all, zoom) {
  const whole = extent(all) ?? [0, 1];
  let [low, high] = (zoom && extent(core)) || whole;
  const reach = high > low ? 0.3 * (high - low) : 0.1 * (whole[1] - whole[0]);
  [low, high] = [Math.max(low - reach, whole[0]), Math.min(high + reach, whole[1])];
  // Plotly throws for a range so narrow that a pixel's share of it underflows.
  const margin = Math.max(0.08 * (high - low) || 0.05 * Math.abs(low) || 0.5, 1e-300);
  return [low - margin, high + margin];
}

/** Where 9 of 10 draws fall: a band where the designs form one curve, and else a line through each. */
function spreadOfDraws(run, axes, drawable) {
  const spans = (axis, row) => axis.edges(row).length > 0 && !axis.edges(row).includes(null);
  const rows = (axis) => run.all.filter((row) => drawable(row) && spans(axis, row));
  const isFront = run.objectives.length === 2 && run.front.length > 1 && axes.every(({ column }) => run.better(column));
  const isCurve = isFront || (run.variables.filter((column) => column.codes).length === 1 && axes.some(({ column }) => column.role === "variable" && column.numbers));
  const look = { type: "scatter", mode: "lines", hoverinfo: "skip", name: "9 cases of 10", legendgroup: "spread" };
  const traces = [];
  for (const axis of [...axes].reverse().filter((each) => rows(each).length)) {
    const other = axes.find((each) => each !== axis);
    const own = rows(axis).filter((row) => !isFront || row < run.front.length).sort((a, b) => other.at(a) - other.at(b));
    const there = [...own, ...[...own].reverse()];
    traces.push(isCurve && !traces.length && own.length > 1 ? {
      ...look,
      [other.name]: there.map((row) => other.at(row)),
      [axis.name]: there.map((row, place) => axis.edges(row)[place < own.length ? 0 : 1]),
      fill: "toself",
      fillcolor: "rgba(0,114,178,0.13)",
      line: { width: 0 },
    } : {
      ...look,
      [other.name]: own.flatMap((row) => [other.at(row), other.at(row), null]),
      [axis.name]: own.flatMap((row) => [...axis.edges(row), null]),
      line: { color: "rgba(0,114,178,0.3)", width: 2 },
      showlegend: !traces.length,
    });
  }
  return { traces, words: traces.length ? (traces[0].fill ? "band holds" : "lines span") : "" };
}

/** The front over the other designs. Those that miss the reader's limits are faded. */
function frontPlot(run, view) {
  const axes = ["x", "y"].map((name) => {
    const column = view[name];
    const scale = makeScale(column, view[`${name}Scale`]);
    const at = (row, errors = 0) =>
      column.value(row) === null ? null : scale.place(column.value(row) + errors * column.error(row));
    const edges = (row) => column.band?.[row]?.map(scale.place) ?? [];
    const core = [...run.front, ...run.marks.keys()].flatMap((row) => [at(row, -1), at(row, 1), ...edges(row)]);
    const range = axisRange(core, [...core, ...run.all.flatMap((row) => [at(row), ...edges(row)])], view.zoom);
    return { name, column, at, edges, range, layout: { ...scale.axis(range), range } };
  });
  const [x, y] = axes;
  const drawable = (row) => x.at(row) !== null && y.at(row) !== null;
  const told = [...new Set([view.x, view.y, view.colour, ...run.variables.slice(0, 6)])].filter(Boolean);
  const tip = (row) => [run.title(row), ...told.map((c) => `${c.label}: ${c.amount(row)}`)].map(plain).join("<br>");
  const points = (name, rows, marker) => ({
    type: "scatter",
    mode: "markers",
    name: plain(name),
    x: rows.map((row) => x.at(row)),
    y: rows.map((row) => y.at(row)),
    customdata: rows,
    text: rows.map(tip),
    hoverinfo: "text",
    marker,
  });
  const spread = spreadOfDraws(run, axes, drawable);
  const bars = (rows, color) => Object.fromEntries(
    axes.filter(({ column }) => column.errors && !spread.words).map(({ name, at }) => {
      const reach = (sign) => rows.map((row) => Math.abs((at(row, sign) ?? at(row)) - at(row)));
      return [`error_${name}`, { array: reach(1), arrayminus: reach(-1), color, thickness: 1, width: 2 }];
    }),
  );

  const size = run.front.length > 300 ? 5 : run.front.length > 60 ? 7 : 10;
  const faint = run.all.length > 500 ? 4 : 6;
  const passing = run.front.filter(view.passes);
  const { groups, ramp } = colourGroups(view.colour, passing, run.front);
  const rivals = run.dominated.filter(drawable);
  const named = [...run.namedDesigns.keys()].filter(drawable);
  const data = [
    ...spread.traces,
    points("infeasible", run.infeasible.filter(drawable), { color: "#e3bdb3", size: faint + 1, symbol: "x" }),
    { ...points("", rivals.filter((row) => !view.passes(row)), { color: "#e9ecef", size: faint }), showlegend: false },
    points(run.oneSeed.size ? "off the front" : "dominated", rivals.filter(view.passes), { color: FADED, size: faint }),
    points("outside your limits", run.front.filter((row) => !view.passes(row)), {
      color: "#8894a0", size, symbol: "circle-open",
    }),
    ...groups.map(({ name, colour, rows }) => ({
      ...points(name ?? "", rows, { color: colour, size }), ...bars(rows, colour), showlegend: !ramp,
    })),
    { ...points("", named, { color: INK, size: 13, symbol: "diamond-open", line: { width: 1.5 } }), showlegend: false },
    // A trace for each band draws much faster than a colour for each point. This one carries the key.
    ...(ramp ? [{ type: "scatter", mode: "markers", x: [null], y: [null], marker: ramp, showlegend: false }] : []),
  ].filter((trace) => trace.x.length);
  const share = ({ at, range }, row) => (at(row) - range[0]) / (range[1] - range[0]);
  // The chosen design is named on the side of the ideal point, where there is room, and the others opposite.
  const names = new Map(run.namedDesigns);
  if (run.marks.has(run.chosen)) names.set(run.chosen, [...new Set([run.marks.get(run.chosen).split(", ")[0], names.get(run.chosen)])].filter(Boolean).join(", "));
  const side = (row) => (row === run.chosen ? 1 : -1);
  const annotations = [...names].filter(([row]) => drawable(row)).map(([row, name]) => ({
    x: x.at(row),
    y: y.at(row),
    text: plain(shortened(name)),
    ax: share(x, row) < 0.12 ? 36 : share(x, row) > 0.88 ? -36 : side(row) * (run.better(view.x) === "max" ? 36 : -36),
    ay: share(y, row) < 0.1 ? -24 : share(y, row) > 0.9 ? 24 : side(row) * (run.better(view.y) === "min" ? 20 : -24),
    arrowhead: 0,
    arrowwidth: 1,
    arrowcolor: INK,
    standoff: 9,
    bgcolor: "rgba(255,255,255,0.8)",
  }));
  const seen = (row) => axes.every((axis) => share(axis, row) >= 0 && share(axis, row) <= 1);
  return {
    data,
    // Margins that seldom have to grow, since Plotly draws every point again when they do.
    layout: {
      margin: { l: 78, r: ramp ? 90 : 16, b: 84 },
      xaxis: x.layout,
      yaxis: y.layout,
      annotations,
      showlegend: true,
      autosize: true,
      legend: { itemsizing: "constant" },
    },
    spread: spread.words,
    mark: (row) => (drawable(row) ? [{ ...RING, xanchor: x.at(row), yanchor: y.at(row) }] : []),
    hidden: run.all.filter((row) => drawable(row) && !seen(row)).length,
  };
}

/** Parallel coordinates, from plain lines: Plotly's own need WebGL, which many office machines lack. */
function parallelPlot(run, view, narrow) {
  const axes = run.objectives.map((column) => {
    const scale = makeScale(column, column.scale);
    const place = (row) => scale.place(column.value(row));
    const [low, high] = extent(run.front.map(place));
    const height = (row) => {
      const share = high > low ? (place(row) - low) / (high - low) : 0.5;
      return run.better(column) === "min" ? 1 - share : share;
    };
    const ranked = [...run.front].sort((a, b) => height(a) - height(b));
    return { column, height, ends: [ranked[0], ranked.at(-1)] };
  });
  const lines = (rows, color, opacity) => ({
    type: "scatter",
    mode: "lines",
    x: rows.flatMap(() => [...axes.keys(), null]),
    y: rows.flatMap((row) => [...axes.map(({ height }) => height(row)), null]),
    customdata: rows.flatMap((row) => [...axes.map(() => row), row]),
    text: rows.flatMap((row) => [...axes.map(({ column }) => plain(`${run.title(row)}: ${column.text(row)}`)), ""]),
    hoverinfo: "text",
    line: { color, width: run.front.length > 200 ? 0.6 : 1.5 },
    opacity,
  });
  const spaced = (rows) => rows.filter((_, index) => index % Math.ceil(rows.length / MOST_LINES) === 0);
  const passing = run.front.filter(view.passes);
  const { groups } = colourGroups(view.colour, spaced(passing), run.front);
  const annotations = axes.flatMap(({ column, ends }, x) => ends.map((row, y) => ({
    x,
    y,
    text: plain(column.text(row).split(" ±")[0]),
    showarrow: false,
    yshift: y ? 12 : -12,
    bgcolor: "#fff",
    font: { size: narrow ? 9 : 12 },
  })));
  return {
    data: [
      lines(spaced(run.front.filter((row) => !view.passes(row))), FADED, 0.5),
      ...groups.map(({ colour, rows }) => lines(rows, colour, 0.7)),
    ],
    layout: {
      xaxis: {
        tickvals: [...axes.keys()],
        ticktext: axes.map(({ column }) => plain(column.heading)),
        range: [-0.25, axes.length - 0.75],
        gridcolor: "#8894a0",
        showline: false,
        zeroline: false,
        fixedrange: true,
      },
      yaxis: { visible: false, range: [-0.1, 1.1], fixedrange: true },
      annotations,
      showlegend: false,
    },
    hidden: passing.length - spaced(passing).length,
    mark: (row) => {
      const path = `M${axes.map(({ height }, x) => `${x},${height(row)}`).join("L")}`;
      return row < run.front.length ? [{ type: "path", path, line: { color: INK, width: 3 } }] : [];
    },
  };
}
