/** Reads limits such as `cost < 3000 and 2 <= pumps <= 3, grade = H` into a test of a row, or throws. */
function readLimits(text, columns) {
  const compare = {
    "<": (a, b) => a < b,
    "<=": (a, b) => a <= b,
    ">": (a, b) => a > b,
    ">=": (a, b) => a >= b,
    "=": (a, b) => a === b,
    "==": (a, b) => a === b,
    "!=": (a, b) => a !== b,
  };
  const find = (word) =>
    columns.find((column) => column.name === word) ??
    columns.find((column) => column.name.toLowerCase() === word.toLowerCase()) ??
    columns.find((column) => column.label.toLowerCase() === word.toLowerCase());
  const isNumber = (word) => /^[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?$/i.test(word);

  function comparison(left, sign, right) {
    const [column, other] = find(left) ? [find(left), right] : [find(right), left];
    if (!column) {
      const names = columns.map((each) => each.name).join(", ");
      throw new Error(`There is no column “${isNumber(left) ? right : left}”. Choose from ${names}.`);
    }
    const holds = find(left) ? compare[sign] : (a, b) => compare[sign](b, a);
    const wanted = other.replace(/^(["'])(.*)\1$/, "$2");
    if (column.numbers) {
      const number = isNumber(wanted) ? Number(wanted) : ["false", "true"].indexOf(wanted);
      if (!isNumber(wanted) && number < 0) throw new Error(`“${other}” is not a number such as 0.99 or 2500.`);
      return (row) => column.value(row) !== null && holds(column.value(row), number);
    }
    if (/[<>]/.test(sign)) throw new Error(`${column.name} is text: compare it with = or !=.`);
    const known = column.texts.find((each) => each === wanted) ??
      column.texts.find((each) => each.toLowerCase() === wanted.toLowerCase());
    if (known === undefined) throw new Error(`No design here has ${column.name} “${wanted}”.`);
    return (row) => holds(column.text(row), known);
  }

  // A comma before a digit is part of a number, and is refused: 3,000 may mean three or three thousand.
  const pieces = /("[^"]*"|'[^']*')|(<=|>=|==|!=|[<>=])|(\s+and\s+|;|,(?!\d))|[^]/gi;
  const limits = [[""]];
  for (const [piece, , sign, gap] of text.replace(/≤/g, "<=").replace(/≥/g, ">=").matchAll(pieces)) {
    const parts = limits.at(-1);
    if (gap) limits.push([""]);
    else if (sign) parts.push(sign, "");
    else parts[parts.length - 1] += piece;
  }
  const tests = [];
  for (const parts of limits.map((limit) => limit.map((part) => part.trim()))) {
    if (parts.length === 1 && !parts[0]) continue;
    if (parts.length === 1 || parts.includes("")) {
      throw new Error(`“${parts.join(" ").trim()}” needs a column, a sign such as <= and a value.`);
    }
    for (let at = 1; at < parts.length; at += 2) tests.push(comparison(...parts.slice(at - 1, at + 2)));
  }
  return tests.length ? (row) => tests.every((test) => test(row)) : null;
}
