const byId = (id) => document.getElementById(id);
const ROWS_AT_ONCE = 200;

/** A new element. Strings among its children are text, never markup. */
function element(tag, properties, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

/** The designs in the page. Its rows are the front, then the dominated designs, then the infeasible ones. */
function readRun(data) {
  const { front, dominated, infeasible } = data.counts;
  const all = Array.from({ length: front + dominated + infeasible }, (_, row) => row);
  const columns = data.columns.map((column) => new Column(column));
  const main = columns.filter((column) => column.role);
  const senses = new Map(data.view.objectives);
  const [marks, failed] = [new Map(data.marks), new Set(data.failed)];
  const named = (name) => main.find((column) => column.name === name);
  const place = (row) => {
    if (row < front) return `#${data.positions[row]}`;
    if (row < front + dominated) return data.oneSeed.length ? "off the front" : "dominated";
    return failed.has(row) ? "failed" : "infeasible";
  };
  return {
    all,
    columns,
    main,
    marks,
    named,
    place,
    front: all.slice(0, front),
    dominated: all.slice(front, front + dominated),
    infeasible: all.slice(front + dominated),
    variables: main.filter((column) => column.role === "variable"),
    objectives: [...senses.keys()].map(named),
    reasons: new Column(data.reasons),
    oneSeed: new Set(data.oneSeed),
    better: (column) => senses.get(column.name),
    title: (row) => (marks.has(row) ? `${place(row)}, ${marks.get(row)}` : place(row)),
  };
}

/** All the inputs and outputs of one design. */
function showDetails(run, row) {
  const title = row < run.front.length ? `Design ${run.title(row)}` : `This design: ${run.title(row)}`;
  const parts = [element("h3", {}, title)];
  const notes = [run.reasons.text(row), run.oneSeed.has(row) && "These values rest on one seed."];
  parts.push(...notes.filter(Boolean).map((note) => element("p", { className: "notice" }, note)));
  let group, list;
  for (const column of run.columns.filter((each) => each.role || each.text(row) !== "-")) {
    if (column.group !== group) parts.push(element("h4", {}, (group = column.group)), (list = element("dl", {})));
    const value = `${column.text(row)} ${column.unit}`.trim();
    list.append(element("div", {}, element("dt", {}, column.name), element("dd", {}, value)));
  }
  byId("details").replaceChildren(...parts);
}

/** The table of designs, which sorts itself. */
function makeTable(run, choose) {
  const table = byId("designs");
  const columns = [...new Set([...run.objectives, ...run.main])];
  const state = { rows: [], sort: null, sign: 1, length: ROWS_AT_ONCE, chosen: null };
  const cell = (tag, column, content) => element(tag, { className: column?.numbers ? "number" : "" }, content);
  const headings = [null, ...columns].map((column) => {
    const heading = cell("th", column, element("button", { type: "button" }, column?.label ?? "Design"));
    heading.onclick = () => {
      Object.assign(state, { sign: state.sort === column ? -state.sign : 1, sort: column });
      headings.forEach((other) => other.removeAttribute("aria-sort"));
      heading.setAttribute("aria-sort", state.sign > 0 ? "ascending" : "descending");
      fill();
    };
    return heading;
  });
  table.tHead.append(element("tr", {}, ...headings));

  function fill() {
    const key = (row) => (state.sort ? state.sort.value(row) : row);
    const rows = [...state.rows].sort((a, b) => (key(a) === null) - (key(b) === null) || state.sign * (key(a) - key(b)));
    table.tBodies[0].replaceChildren(...rows.slice(0, state.length).map((row) => {
      const name = run.marks.has(row) ? `${run.place(row)}, ${run.marks.get(row).split(",")[0]}` : run.place(row);
      const line = element(
        "tr",
        { tabIndex: 0, onclick: () => choose(row), onkeydown: (event) => event.key === "Enter" && choose(row), row },
        cell("td", null, name),
        ...columns.map((column) => cell("td", column, column.text(row))),
      );
      line.classList.toggle("off", row >= run.front.length);
      line.classList.toggle("chosen", row === state.chosen);
      return line;
    }));
    byId("more").hidden = rows.length <= state.length;
    byId("more").textContent = `Show more (${state.length} of ${rows.length} listed)`;
  }

  byId("more").onclick = () => {
    state.length *= 3;
    fill();
  };
  return {
    show(rows) {
      Object.assign(state, { rows, length: ROWS_AT_ONCE });
      fill();
    },
    mark(row) {
      state.chosen = row;
      for (const line of table.tBodies[0].rows) line.classList.toggle("chosen", line.row === row);
    },
  };
}

/** Ties the plots, the limits, the table and the details together. */
async function explore(data) {
  const run = readRun(data);
  const designs = (count) => `${count.toLocaleString("en")} design${count === 1 ? "" : "s"}`;
  const option = (value, text = value) => element("option", { value }, text);
  const table = makeTable(run, (row) => {
    choose(row);
    // On a narrow screen the details stand above the table, perhaps out of sight.
    if (getComputedStyle(byId("details")).position === "static") byId("details").scrollIntoView({ block: "nearest" });
  });
  const landmarks = [...document.querySelectorAll("#landmarks tbody tr")];
  const plots = new Map();
  let chosen = data.marks[0]?.[0] ?? 0;
  let limits = null;

  function choose(row) {
    chosen = row;
    showDetails(run, row);
    table.mark(row);
    landmarks.forEach((line, index) => line.classList.toggle("chosen", data.marks[index][0] === row));
    for (const [target, plot] of plots) Plotly.relayout(target, { shapes: plot.mark(row) });
  }

  async function drawPlot(target, plot) {
    await reliopt.draw(target, { data: plot.data, layout: { ...plot.layout, shapes: plot.mark(chosen) } });
    if (!plots.has(target)) target.on("plotly_click", ({ points }) => choose(points[0].customdata));
    plots.set(target, plot);
  }

  async function redraw() {
    if (!data.view.plotted) return;
    const view = {
      ...Object.fromEntries(["x", "y", "colour"].map((id) => [id, run.named(byId(id).value)])),
      xScale: byId("x-scale").value,
      yScale: byId("y-scale").value,
      zoom: byId("zoom").checked,
      passes: limits ?? (() => true),
    };
    const plot = frontPlot(run, view);
    byId("plot-note").textContent = [
      plot.hidden ? `That leaves out ${designs(plot.hidden)}.` : "",
      "Click a point, or a row below, to see all its inputs and outputs.",
      view.x.errors || view.y.errors ? "Bars are one standard error." : "",
      run.oneSeed.size ? "Most points off the front rest on one seed, so some may look better than they are." : "",
    ].join(" ");
    // On a phone the legend may take a line for each key.
    byId("front-plot").style.setProperty("--keys", plot.data.filter((trace) => trace.showlegend !== false).length);
    await drawPlot(byId("front-plot"), plot);
    const parallel = byId("parallel-plot");
    if (!parallel) return;
    const lines = parallelPlot(run, view, parallel.clientWidth < 500);
    byId("parallel-note").textContent = lines.hidden ? `For clarity, ${designs(lines.hidden)} are not drawn; set limits to see them.` : "";
    await drawPlot(parallel, lines);
  }

  function filter() {
    let problem = "";
    try {
      limits = readLimits(byId("filter").value, run.main);
    } catch (error) {
      [limits, problem] = [null, `${error.message} No limit is applied.`];
    }
    const pool = { front: run.front, feasible: [...run.front, ...run.dominated], all: run.all }[byId("scope").value];
    const rows = limits ? pool.filter(limits) : pool;
    const elsewhere = limits && pool === run.front ? run.dominated.filter(limits).length : 0;
    byId("filter").setAttribute("aria-invalid", Boolean(problem));
    byId("filter-note").classList.toggle("error", Boolean(problem));
    byId("filter-note").textContent = problem || [
      limits ? `Within your limits: ${rows.length} of ${designs(pool.length)}.` : `${designs(pool.length)}.`,
      elsewhere ? `And ${designs(elsewhere)} off the front, under “all feasible designs”.` : "",
      limits && data.thinned ? "This page is thinned; reliopt pick searches every design." : "",
      limits ? "" : "Click a heading to sort.",
    ].join(" ");
    table.show(rows);
  }

  for (const id of ["x", "y", "colour"]) {
    byId(id).append(...run.main.map((column) => option(column.name)));
    byId(id).value = data.view[id];
    const offerScales = () => {
      const [column, scales] = [run.named(byId(id).value), byId(`${id}-scale`)];
      if (!column || !scales) return;
      scales.replaceChildren(...column.scales().map((kind) => option(kind)));
      scales.value = column.scales().includes(column.scale) ? column.scale : "linear";
    };
    offerScales();
    byId(id).addEventListener("change", offerScales);
  }
  byId("zoom").checked = run.front.length > 1 && run.objectives.length > 1;
  byId("zoom").parentElement.hidden = !run.front.length || run.front.length === run.all.length;
  byId("views").addEventListener("change", redraw);
  byId("scope").append(
    ...(run.front.length ? [option("front", data.ranked ? "the front" : "feasible designs")] : []),
    ...(run.dominated.length ? [option("feasible", "all feasible designs")] : []),
    ...(run.infeasible.length ? [option("all", "all designs, infeasible too")] : []),
  );
  if (run.front.length === 1 && run.dominated.length) byId("scope").value = "feasible";
  const examples = (run.objectives.length ? run.objectives : run.main).filter((column) => column.numbers).slice(0, 2);
  byId("filter").placeholder = `for example: ${examples
    .map((column) => `${column.name} ${run.better(column) === "max" ? ">=" : "<="} ${column.text(chosen).split(" ")[0]}`)
    .join(" and ")}`;
  let waiting;
  byId("filter").oninput = () => {
    filter();
    clearTimeout(waiting);
    waiting = setTimeout(redraw, 200);
  };
  byId("scope").onchange = filter;
  landmarks.forEach((line, index) => (line.onclick = () => choose(data.marks[index][0])));
  filter();
  choose(chosen);
  await redraw();
}

/** The models' figures, for one design at a time. */
async function offerPictures() {
  const buttons = [...document.querySelectorAll("#pictures button")];
  const shelf = byId("picture-shelf");
  async function show(index) {
    buttons.forEach((button, other) => button.setAttribute("aria-pressed", other === index));
    shelf.querySelectorAll(".plot").forEach((plot) => Plotly.purge(plot));
    shelf.replaceChildren(document.querySelectorAll("#pictures template")[index].content.cloneNode(true));
    await Promise.all([...shelf.querySelectorAll("script.plot-data")].map((source) =>
      reliopt.draw(source.previousElementSibling, JSON.parse(source.textContent))));
  }
  buttons.forEach((button, index) => (button.onclick = () => show(index)));
  if (buttons.length) await show(0);
}

/** Half a part number would read as another, so a label that does not fit is left to its tooltip. */
function fitRibbons() {
  const parts = [...document.querySelectorAll(".ribbon span")];
  const label = document.createRange();
  const tight = parts.map((part) => {
    label.selectNodeContents(part);
    return label.getBoundingClientRect().width + 4 > part.clientWidth;
  });
  parts.forEach((part, index) => part.classList.toggle("tight", tight[index]));
}

(async () => {
  fitRibbons();
  addEventListener("resize", fitRibbons);
  addEventListener("beforeprint", () => (document.querySelector("#study details").open = true));
  if (byId("designs-data")) await explore(JSON.parse(byId("designs-data").textContent));
  await reliopt.drawn;
  await offerPictures();
  document.body.dataset.ready = "true";
})();
