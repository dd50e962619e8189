// How each kind of activity looks, and what is said about it. Kinds differ in shape, not only colour.

import { figure, html, report, svg } from "./dom.js";
import { lengthText, spanText, timeText } from "./time.js";

export const HEIGHTS = {
  mixing: 0.8,
  never: 0.8,
  pumping: 0.46,
  resting: 0.8,
  feeding: 0.46,
  cleaning: 0.8,
  blocked: 0.2,
  waiting: 0.08,
  down: 1,
  paused: 1,
  unattended: 1,
  idle: 0.8,
};
/** By effect: the words, and the kind of mark. */
export const DOWNTIME = {
  stop: ["downtime", "down"],
  pause: ["work pauses", "paused"],
  no_start: ["nothing starts", "unattended"],
};
/** By name: the class and the shape of the sign at the beginning of a row's bar. */
export const SIGNS = {
  "under way": ["begun", (x, top, height) => `M${x} ${top + height / 2 - 6}l7 6l-7 6Z`],
  pinned: ["pinned", (x, top) => `M${x + 1} ${top + 4}a3.5 3.5 0 1 1 7 0l-3.5 7Z`],
  changed: ["changed", (x, top, height) => `M${x} ${top + height - 5}l5-5l5 5l-5 5Z`],
};
const PLAIN = "#b8c4d0";

export function amountText(amount) {
  return `${figure(amount)} ${report.unit}`;
}

export function mark(kind, x, width, top, height, extra = {}) {
  const own = HEIGHTS[kind] * height;
  const box = { x, y: top + (height - own) / 2, width: Math.max(width, 1), height: own };
  return svg("rect", { ...box, fill: PLAIN, ...extra, class: `${kind} ${extra.class ?? ""}` });
}

export function sign(name, x, top, height, extra = {}) {
  const [kind, shape] = SIGNS[name];
  return svg("path", {
    d: shape(x, top, height),
    ...extra,
    class: `sign ${kind} ${extra.class ?? ""}`,
  });
}

export function signsOf(batch) {
  return (batch.marks ?? []).map((name) => (name in SIGNS ? name : "changed"));
}

export function isUnderWay(batch) {
  return signsOf(batch).includes("under way");
}

/** What began before time 0 has no known beginning. */
export function stretchText(span, begun) {
  return begun && span[0] <= 0 ? `until ${timeText(span[1])}` : spanText(...span);
}

export function legend(entries) {
  const key = ([words, kind, fill]) =>
    html(
      "span",
      {},
      svg(
        "svg",
        { width: 20, height: 16, "aria-hidden": true },
        kind in SIGNS ? sign(kind, 8, 1, 14) : mark(kind, 1, 18, 0, 16, fill ? { fill } : {}),
      ),
      words,
    );
  return html("div", { class: "legend" }, entries.map(key));
}

export function stepText(batch, kind, begun) {
  if (kind === "never") return `${batchText(batch)}\nnever runs: see the findings`;
  const where = {
    cleaning: batch.station ? ` at ${batch.station}` : "",
    mixing: "",
    resting: "",
    feeding: " the next step",
    pumping:
      (batch.tank ? ` into ${batch.tank}` : "") +
      (batch.flush ? `, with a flush of ${lengthText(batch.flush)}` : ""),
  };
  return `${batchText(batch)}\n${kind}${where[kind]}\n${stretchText(batch[kind], begun)}`;
}

export function waitText(view, [row, start, end, cause, equipment, holder]) {
  if (cause === "blocked") {
    const { why = `waiting for ${equipment}` } = view.batches[row];
    return `${batchText(view.batches[row])}\nblocked: ${why}\n${spanText(start, end)}`;
  }
  const what = [equipment, holder === null ? null : `after ${rowName(view.batches[holder])}`]
    .filter(Boolean)
    .join(", ");
  return `${batchText(view.batches[row])}\n${cause}${what ? ` (${what})` : ""}\n${spanText(start, end)}`;
}

export function rowName({ name, step }) {
  return step ? `${name} (${step})` : name;
}

/** The rows of all steps of this row's batch. */
export function stepsOf(view, row) {
  const rows = [row];
  const [before, after] = ["before", "after"].map((way) => (own) => view.batches[own][way] ?? null);
  while (before(rows[0]) !== null) rows.unshift(before(rows[0]));
  while (after(rows.at(-1)) !== null) rows.push(after(rows.at(-1)));
  return rows;
}

function batchText(batch) {
  const marks = batch.marks ? ` (${batch.marks.join(", ")})` : "";
  return `${rowName(batch)}: ${amountText(batch.amount)} of ${batch.product}\nrecipe ${batch.recipe} on ${batch.mixer}${marks}`;
}

export function entryAt(steps, second) {
  return steps.findLast(([time]) => time <= Math.max(second, 0));
}

/** The level, and the product. */
export function contentAt(store, second) {
  const [, level, product = store.product] = entryAt(store.levels, second);
  return [level, product];
}

export function crewText(crew, second) {
  const present = entryAt(crew.shifts, second)[2];
  return `${crew.name}: ${entryAt(crew.use, second)[1]} at work, ${present} of ${crew.size} on shift`;
}

export function levelText(store, level) {
  return store.capacity === null
    ? amountText(level)
    : `${figure(level)} of ${amountText(store.capacity)}`;
}

export function fullLevel(store) {
  return store.capacity ?? store.levels.reduce((most, [, level]) => Math.max(most, level), 1e-9);
}
