"use strict";

/** Text as Plotly must get it, to show it as it stands. */
const plain = (text) => text.replace(/[&<>%]/g, (character) => `&#${character.charCodeAt(0)};`);

/** The least and greatest of the numbers in a list, or null if it has none. */
function extent(values) {
  const known = values.filter((value) => value !== null);
  return known.length ? [Math.min(...known), Math.max(...known)] : null;
}

/** One column of the run's data, which holds each distinct entry once. */
class Column {
  constructor(data) {
    Object.assign(this, data);
    const headed = (label) => (this.unit ? `${label} (${this.unit})` : label);
    this.label ??= this.name;
    this.heading = headed(this.label);
    this.familyHeading = headed(this.familyLabel);
    // What a chance cannot exceed.
    const isPercent = this.unit === "%" || (this.scale === "nines" && this.numbers?.some((value) => value > 1 + 1e-9));
    this.whole = isPercent ? 100 : 1;
    this.ranks = new Map((this.order ?? []).map((text, rank) => [text, rank]));
  }

  code(row) { return this.codes ? this.codes[row] : 0; }
  text(row) { return this.texts[this.code(row)]; }
  amount(row) { return this.text(row) === "-" ? "-" : `${this.text(row)} ${this.unit}`.trim(); }
  error(row) { return this.errors?.[this.code(row)] ?? 0; }

  /** The row's number, or the place of its text in the column's order; null if it has neither. */
  value(row) { return this.numbers ? this.numbers[this.code(row)] : this.ranks.get(this.text(row)) ?? null; }

  /** The scales on which it can be drawn. */
  scales() {
    const [low, high] = extent(this.numbers ?? []) ?? [0, 0];
    const chance = low >= 0 && high <= this.whole && this.numbers?.some((value) => value > 0 && value < this.whole);
    return ["linear", ...(low > 0 || this.scale === "log" ? ["log"] : []), ...(chance || this.scale === "nines" ? ["nines"] : [])];
  }
}

/** Where a column's values lie along an axis, and how that axis is labelled. */
function makeScale(column, kind) {
  const axis = { title: { text: plain(column.heading) }, type: "linear", zeroline: false };
  const scale = { place: (value) => value, axis: () => axis };
  if (!column.numbers) {
    scale.axis = ([low, high]) => {
      const every = Math.ceil((high - low) / 20);
      const ranks = column.order.map((_, rank) => rank).filter((rank) => rank % every === 0);
      return { ...axis, tickvals: ranks, ticktext: ranks.map((rank) => plain(shortened(column.order[rank]))) };
    };
  } else if (kind === "log") {
    scale.place = (value) => (value > 0 ? Math.log10(value) : null);
    scale.axis = (range) => {
      const ticks = roundValues(...range);
      return { ...axis, tickvals: ticks.map(Math.log10), ticktext: ticks.map(compact) };
    };
  } else if (kind === "nines") {
    // A chance of exactly 1 has no end of nines, so it stands a step beyond all others.
    const { whole } = column;
    const nines = (value) => -Math.log10(1 - value / whole);
    const edges = Object.values(column.band ?? {}).flat();
    const last = Math.max(0, ...[...column.numbers, ...edges].filter((value) => value !== null && value < whole).map(nines));
    scale.place = (value) => (value === null ? null : value < whole ? Math.min(nines(value), last + 0.5) : last + 0.5);
    scale.axis = ([low, high]) => {
      const lacks = roundValues(-Math.min(high, last + 0.25), -low).filter((lack) => lack <= 1);
      const ticks = lacks.map((lack) => [-Math.log10(lack), String(Number((whole * (1 - lack)).toPrecision(15)))]);
      if (column.numbers.includes(whole)) ticks.push([last + 0.5, String(whole)]);
      const title = { text: `${axis.title.text}, on a scale of nines` };
      return { ...axis, title, tickvals: ticks.map(([at]) => at), ticktext: ticks.map(([, text]) => text) };
    };
  }
  return scale;
}

/** A handful of round numbers between two powers of ten. */
function roundValues(low, high) {
  const span = high - low;
  const values = [];
  if (span < 0.9) {
    const rough = (10 ** high - 10 ** low) / 6;
    const power = 10 ** Math.floor(Math.log10(rough));
    const step = power * [1, 2, 5, 10].find((factor) => factor * power >= rough);
    const first = Math.ceil(10 ** low / step);
    for (let n = 0; n < 10 && (first + n) * step <= 10 ** high; n++) values.push((first + n) * step);
  } else {
    const factors = span < 3 ? [1, 2, 5] : [1];
    for (let power = Math.floor(low); power <= high; power += Math.ceil(span / 8)) {
      values.push(...factors.map((factor) => factor * 10 ** power));
    }
  }
  return values.map((value) => Number(value.toPrecision(12))).filter((v) => v >= 10 ** low && v <= 10 ** high);
}

const compact = (value) => (value < 1e-3 || value >= 1e9 ? value.toExponential() : value.toLocaleString("en", { maximumSignificantDigits: 12 }));
const shortened = (text) => (text.length > 24 ? `${text.slice(0, 11)}…${text.slice(-11)}` : text);
