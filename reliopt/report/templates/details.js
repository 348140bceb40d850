/** A table from rows of cells. The first row and the first column are headings. */
function smallTable([headings, ...rows]) {
  const cell = (tag) => (text, place) => element(tag, { className: place ? "number" : "" }, text);
  return element(
    "table",
    {},
    element("thead", {}, element("tr", {}, ...headings.map(cell("th")))),
    element("tbody", {}, ...rows.map((cells) => element("tr", {}, ...cells.map(cell("td"))))),
  );
}

/** Items under their keys, both in the order in which they come. */
function grouped(items, key) {
  const groups = new Map();
  for (const item of items) groups.set(key(item), groups.get(key(item)) ?? []).get(key(item)).push(item);
  return groups;
}

/** What is repeated over a set: a table for each set, with a row for each member. */
function repeatedTables(columns, row) {
  const families = [...grouped(columns, (column) => column.family).values()];
  return [...grouped(families, (family) => JSON.stringify(family.map(({ member }) => member))).values()].map((set) => {
    const rows = set[0].map(({ member }, at) => [member, ...set.map((family) => family[at].text(row))]);
    return element("div", { className: "scroll" }, smallTable([["", ...set.map(([first]) => first.familyHeading)], ...rows]));
  });
}

/** All the inputs and outputs of one design. */
function showDetails(run, row, compare) {
  const title = row < run.front.length ? `Design ${run.title(row)}` : `This design: ${run.title(row)}`;
  const parts = [element("h3", {}, title)];
  const notes = [run.reasons.text(row), run.oneSeed.has(row) && "These values rest on one seed."];
  parts.push(...notes.filter(Boolean).map((note) => element("p", { className: "notice" }, note)));
  if (compare && run.chosen !== null && row !== run.chosen) {
    parts[0].append(element("button", { type: "button", onclick: () => compare(row), ariaLabel: "Compare with the chosen design" }));
  }
  const known = run.columns.filter((each) => each.role || each.text(row) !== "-");
  for (const [group, columns] of grouped(known, (column) => column.group)) {
    const singles = columns.filter((column) => !column.family).map((column) =>
      element("div", {}, element("dt", { title: column.name }, column.label), element("dd", {}, column.amount(row))));
    parts.push(element("h4", {}, group), element("dl", {}, ...singles));
    parts.push(...repeatedTables(columns.filter((column) => column.family), row));
  }
  byId("details").replaceChildren(...parts);
}

/** From one design's value to another's, with its share where that means something. */
function difference(column, [one, other]) {
  if (!column.numbers || column.role !== "metric") return "";
  const [before, after] = [column.value(one), column.value(other)];
  if (before === null || after === null || [one, other].some((row) => /^[<>]/.test(column.text(row)))) return "";
  const signed = (value, digits) => {
    const size = Math.abs(value);
    const options = { maximumSignificantDigits: digits };
    return (value < 0 ? "−" : "+") + (size < 1e-4 ? size.toExponential(digits - 1) : size.toLocaleString("en", options));
  };
  const isNoise = Math.abs(after - before) < 2 * Math.hypot(column.error(one), column.error(other));
  const hasShare = before > 0 && !column.scales().includes("nines") && !/^(deg|°|%)/.test(column.unit);
  const share = hasShare ? ` (${signed((100 * (after - before)) / before, 2)}%)` : "";
  return `${isNoise ? "≈ " : ""}${signed(after - before, 3)}${share}`;
}

/** Two designs side by side, with only their differences. Gives the function that sets one beside the choice. */
function makeComparison(run, pair) {
  const sides = [byId("left"), byId("right")];
  if (!sides[0]) return null;
  const offer = (row) => sides.forEach((side) => {
    if (!side.querySelector(`[value="${row}"]`)) side.append(element("option", { value: row }, run.title(row)));
  });
  const listed = [...new Set([...run.marks.keys(), ...pair, ...run.front, ...run.all.slice(0, 2)])];
  sides.forEach((side) => side.append(...listed.map((row) => element("option", { value: row }, run.title(row)))));

  function fill() {
    const rows = sides.map((side) => Number(side.value));
    const differs = (column) => column.text(rows[0]) !== column.text(rows[1]);
    const own = [...new Set([...run.variables, ...run.objectives, ...run.main])].filter(differs);
    const rest = run.columns.filter((column) => !column.role && differs(column));
    const titles = rows.map((row) => run.title(row));
    const texts = (column) => rows.map((row) => column.text(row));
    const table = smallTable([["", ...titles, "Change"], ...own.map((c) => [c.heading, ...texts(c), difference(c, rows)])]);
    own.forEach((column, at) => table.tBodies[0].rows[at].classList.toggle("highlight", Boolean(run.better(column))));
    const same = run.main.length - own.length;
    const parts = [
      own.length ? element("div", { className: "scroll" }, table) : element("p", {}, "They do not differ."),
      ...rows.filter((row) => run.reasons.text(row)).map((row) =>
        element("p", { className: "notice" }, `${run.title(row)}: ${run.reasons.text(row)}`)),
    ];
    if (own.length && same) {
      parts.push(element("p", { className: "note" }, "All their other variables and metrics are the same."));
    }
    if (rest.length) {
      const inner = smallTable([["", ...titles], ...rest.map((c) => [`${c.group}: ${c.heading}`, ...texts(c)])]);
      const summary = element("summary", {}, `What differs in the catalogues and the models (${rest.length})`);
      parts.push(element("details", {}, summary, element("div", { className: "scroll" }, inner)));
    }
    byId("differences").replaceChildren(...parts);
  }

  function show(rows) {
    rows.forEach(offer);
    rows.forEach((row, at) => (sides[at].value = row));
    fill();
  }
  sides.forEach((side) => (side.onchange = fill));
  show(pair.length ? pair : listed.slice(0, 2));
  return (row) => {
    show([run.chosen, row]);
    byId("compare").scrollIntoView();
  };
}
