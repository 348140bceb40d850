const byId = (id) => document.getElementById(id);

/** A new element. Strings among its children are text, never markup. */
function element(tag, properties, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

/** The designs in the page. Its rows are the front, then the dominated designs, the infeasible ones, and the
 * named designs that lie outside the space. */
function readRun(data) {
  const { front, dominated, infeasible, outside } = data.counts;
  const all = Array.from({ length: front + dominated + infeasible + outside }, (_, row) => row);
  const columns = data.columns.map((column) => new Column(column));
  const main = columns.filter((column) => column.role);
  const senses = new Map(data.view.objectives);
  const [marks, failed] = [new Map(data.marks), new Set(data.failed)];
  const named = (name) => main.find((column) => column.name === name);
  const place = (row) => {
    if (row < front) return `#${data.positions[row]}`;
    if (row < front + dominated) return data.oneSeed.length ? "off the front" : "dominated";
    if (row >= all.length - outside) return "outside the space";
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
    infeasible: all.slice(front + dominated, all.length - outside),
    chosen: data.chosen,
    namedDesigns: new Map(data.named),
    variables: main.filter((column) => column.role === "variable"),
    objectives: [...senses.keys()].map(named),
    reasons: new Column(data.reasons),
    oneSeed: new Set(data.oneSeed),
    better: (column) => senses.get(column.name),
    /** Its place, with as many of its marks as are asked for. */
    title(row, most) {
      if (!marks.has(row)) return place(row);
      const names = marks.get(row).split(", ").slice(0, most === 1 ? 1 : undefined).join(", ");
      return row < front ? `${place(row)}, ${names}` : `${names} (${place(row)})`;
    },
  };
}

/** Scroll a long table, and not the page, to one of its rows. */
function centre(line) {
  const box = line.closest(".scroll");
  box.scrollTop = line.getBoundingClientRect().top - box.getBoundingClientRect().top - box.clientHeight / 2;
}

/** Ties the plots, the limits, the table and the details together. */
async function explore(data) {
  const run = readRun(data);
  const designs = (count) => `${count.toLocaleString("en")} design${count === 1 ? "" : "s"}`;
  const option = (value, text = value) => element("option", { value }, text);
  const table = makeTable(run, (row) => {
    choose(row);
    // The details may stand above the table, out of sight.
    if (byId("details").getBoundingClientRect().bottom < 150) byId("details").scrollIntoView({ block: "nearest" });
  });
  const landmarks = [...document.querySelectorAll("#landmarks tbody tr")];
  const plots = new Map();
  const compare = makeComparison(run, data.pair);
  let chosen = data.chosen ?? 0;
  let limits = null;

  function choose(row) {
    chosen = row;
    showDetails(run, row, compare);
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
      plot.hidden ? `The plot leaves out ${designs(plot.hidden)} far from the front.` : "",
      plot.spread ? `The ${plot.spread} 9 cases of 10, given the uncertain inputs.` : "",
      !plot.spread && (view.x.errors || view.y.errors) ? "Bars are one standard error." : "",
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
    // The reader's pick and the named designs are listed too, though they may be off the front.
    const marked = limits ? [] : [...run.marks.keys()].filter((row) => !pool.includes(row));
    const elsewhere = limits && pool === run.front ? run.dominated.filter(limits).length : 0;
    byId("filter").setAttribute("aria-invalid", Boolean(problem));
    byId("filter-note").classList.toggle("error", Boolean(problem));
    byId("filter-note").textContent = problem || [
      limits ? `Within your limits: ${rows.length} of ${designs(pool.length)}.` : `${designs(pool.length)}.`,
      elsewhere ? `And ${designs(elsewhere)} off the front, under “all feasible designs”.` : "",
      limits && data.thinned ? "This page is thinned; reliopt pick searches every design." : "",
      limits ? "" : "Click a heading to sort.",
    ].join(" ");
    table.show([...rows, ...marked]);
  }

  for (const id of ["x", "y", "colour"]) {
    byId(id).append(...run.main.map((column) => option(column.name, column.label)));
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
    .map((column) => `${column.name} ${run.better(column) === "max" ? ">=" : "<="} ${column.text(chosen).split(" ")[0].replaceAll(",", "")}`)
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
  document.querySelectorAll("#designs tr.chosen, .steps tr.highlight").forEach(centre);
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
  matchMedia("print").addEventListener("change", fitRibbons);
  if (byId("designs-data")) await explore(JSON.parse(byId("designs-data").textContent));
  await reliopt.drawn;
  await offerPictures();
  document.body.dataset.ready = "true";
})();
