const ROWS_AT_ONCE = 200;
const ROWS_ON_PAPER = 20;
const COLUMNS_ON_PAPER = 9;
const MOST_MEMBERS_APART = 3;
const LONGEST_UNBROKEN = 16; // characters of a cell that paper keeps on one line
const MOST_FROZEN = 0.75; // of the table's visible width

/** The table's columns: objectives, variables, other metrics. A name with many members takes one column. */
function tableColumns(run) {
  const ordered = [...new Set([...run.objectives, ...run.main])];
  const key = (column) => (column.family && !run.better(column) ? column.family : column);
  return [...grouped(ordered, key).values()].flatMap((members) =>
    members.length <= MOST_MEMBERS_APART ? members : [{
      name: members.map(({ member }) => member).join(" · "),
      heading: members[0].familyHeading,
      role: members[0].role,
      text: (row) => members.map((member) => member.text(row)).join(members[0].texts.every((text) => text.length < 3) ? " " : " · "),
    }]);
}

/** The table of designs, which sorts itself. What was decided stays in view while the rest scrolls. */
function makeTable(run, choose) {
  const table = byId("designs");
  const columns = tableColumns(run);
  const decided = columns.findLastIndex((column) => column.role === "variable" || run.better(column)) + 1;
  const state = { rows: [], sort: null, sign: 1, length: ROWS_AT_ONCE, chosen: null, onPaper: false };
  const cell = (tag, column, content) => {
    const made = element(tag, { className: column?.numbers ? "number" : "" }, content);
    made.classList.toggle("screen", columns.indexOf(column) >= Math.max(decided, COLUMNS_ON_PAPER));
    made.classList.toggle("short", content.length <= LONGEST_UNBROKEN);
    return made;
  };
  const headings = [null, ...columns].map((column) => {
    const button = element("button", { type: "button", title: column?.name ?? "" }, column?.heading ?? "Design");
    const heading = cell("th", column, button);
    if (column && !column.value) return heading;
    heading.onclick = () => {
      Object.assign(state, { sign: state.sort === column ? -state.sign : 1, sort: column });
      headings.forEach((other) => other.removeAttribute("aria-sort"));
      heading.setAttribute("aria-sort", state.sign > 0 ? "ascending" : "descending");
      fill();
    };
    return heading;
  });
  table.tHead.append(element("tr", {}, ...headings));

  /** A table that does not fit beside the details takes the page's width, and then freezes its first columns. */
  function fit() {
    const [box, explorer] = [table.parentElement, table.closest(".explorer")];
    explorer.classList.remove("wide");
    explorer.classList.toggle("wide", box.scrollWidth > box.clientWidth);
    const widths = headings.map((heading) => heading.getBoundingClientRect().width);
    const left = (place) => widths.slice(0, place).reduce((sum, width) => sum + width, 0);
    const frozen = left(decided + 1) <= MOST_FROZEN * box.clientWidth ? decided + 1 : 1;
    byId("frozen").textContent = box.scrollWidth <= box.clientWidth ? "" : `@media screen { ${widths.slice(0, frozen).map((_, place) =>
      `#designs tr > :nth-child(${place + 1}) { position: sticky; left: ${left(place)}px; z-index: 1; background: var(--row, #fff); }`).join("")}
      #designs tr > :nth-child(${frozen}) { box-shadow: inset -1px 0 var(--muted); }
      #designs thead tr > :nth-child(-n + ${frozen}) { z-index: 3; } }`;
  }

  function fill() {
    const key = (row) => (state.sort ? state.sort.value(row) : row);
    const rows = [...state.rows].sort((a, b) => (key(a) === null) - (key(b) === null) || state.sign * (key(a) - key(b)));
    // Paper has room for a sample of the front, or for the first of any other list.
    const every = rows.every((row) => row < run.front.length || run.marks.has(row)) ? Math.ceil(rows.length / ROWS_ON_PAPER) : 0;
    const isPrinted = (row, at) => run.marks.has(row) || (every ? at % every === 0 : at < ROWS_ON_PAPER);
    const listed = state.onPaper ? rows.filter(isPrinted) : rows.slice(0, state.length);
    table.tBodies[0].replaceChildren(...listed.map((row) => {
      const line = element(
        "tr",
        { tabIndex: 0, onclick: () => choose(row), onkeydown: (event) => event.key === "Enter" && choose(row), row },
        cell("td", null, run.title(row, 1)),
        ...columns.map((column) => cell("td", column, column.text(row))),
      );
      line.classList.toggle("off", row >= run.front.length);
      line.classList.toggle("chosen", row === (state.onPaper ? run.chosen : state.chosen));
      return line;
    }));
    byId("more").hidden = rows.length <= state.length;
    byId("more").textContent = `Show more (${state.length} of ${rows.length} listed)`;
    const limits = byId("filter").value.trim();
    byId("printed-note").textContent = [
      limits ? `Only designs with ${limits}.` : "",
      listed.length < rows.length ? `These are ${listed.length} of ${rows.length} designs; the HTML report lists the others.` : "",
    ].join(" ");
    if (!state.onPaper) fit();
  }

  byId("more").onclick = () => {
    state.length *= 3;
    fill();
  };
  addEventListener("resize", () => state.onPaper || fit());
  for (const [event, onPaper] of [["beforeprint", true], ["afterprint", false]]) {
    addEventListener(event, () => {
      state.onPaper = onPaper;
      fill();
    });
  }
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
