// After replanning: what changes for the floor, and how the old plan has fared so far.

import {
  bullets,
  canvas,
  html,
  label,
  line,
  roomIn,
  section,
  shortened,
  svg,
  table,
} from "./dom.js";
import { legend } from "./marks.js";
import { timeTicks } from "./time.js";

const MOST_CHANGES = 500;
const MOST_PAIRS = 40;
const PAST = { planned: "#c9d1da", reported: "#4d8dbf", assumed: "#bcd7ec", off: "#d08a1d" };

export function showChanges({ changes }, timeline) {
  if (!changes) return;
  const items = changes.lines.slice(0, MOST_CHANGES).map(([kind, words, row]) => {
    const onclick = () => timeline.highlight({ roles: new Map([[row, "subject"]]), words });
    const content = [html("b", {}, kind), html("span", {}, words)];
    return html(
      "li",
      {},
      row === null
        ? html("div", { class: "change" }, content)
        : html("button", { type: "button", class: "change", onclick }, content),
    );
  });
  const rest = changes.lines.length - items.length;
  section(
    "changes",
    html("h2", {}, "What changes"),
    html("p", { class: "note" }, changes.headline),
    html("ol", { class: "findings tall" }, items),
    rest > 0 && html("p", { class: "note" }, `And ${rest} more, in result.json.`),
  );
}

/** For each row its planned stay, above its actual one. Those off plan come first, then the reported. */
function pairs({ bars, table: { header, rows } }, width) {
  const claim = (place) => 2 * bars[place][5] + bars[place][4];
  const places = bars.map((_, place) => place);
  const shown = places
    .toSorted((one, other) => claim(other) - claim(one) || other - one)
    .slice(0, MOST_PAIRS)
    .sort((one, other) => one - other);
  const times = shown.flatMap((place) => bars[place].slice(0, 4).map((second) => second ?? 0));
  const [from, to] = [Math.min(-60, ...times), Math.max(0, ...times)];
  const [left, pitch, top] = [width < 600 ? 90 : 150, 18, 34];
  const bottom = top + pitch * shown.length;
  const x = (second) => left + ((second - from) / (to - from)) * (width - left - 30);
  const drawn = shown.map((place, index) => {
    const [plannedStart, start, plannedEnd, end, reported, off, state] = bars[place];
    const [name, ...cells] = rows[place];
    const y = top + index * pitch;
    const said = cells.map((cell, column) => cell && `${header[column + 1]}: ${cell}`);
    const tip = [name, ...said.filter(Boolean)].join("\n");
    const bar = (begins, ends, offset, height, fill) =>
      svg("rect", {
        x: x(begins),
        y: y + offset,
        width: Math.max(x(ends) - x(begins), 2),
        height,
        fill,
        tip,
      });
    const fill = off ? PAST.off : reported ? PAST.reported : PAST.assumed;
    // What was under way at the old start has no known beginning.
    return [
      label(0, y + pitch / 2, shortened(name, left - 6)),
      (plannedStart ?? plannedEnd) !== null &&
        bar(plannedStart ?? from, plannedEnd ?? plannedStart, 2, 4, PAST.planned),
      state !== "overdue" && bar(start ?? from, end ?? 0, 7, 8, fill),
      ["overdue", "scrapped"].includes(state) &&
        label(x(0) - 4, y + pitch / 2, state, "end", "late halo"),
    ];
  });
  const axis = timeTicks(from, to, Math.max(3, (width - left) / 90)).map(([second, words, day]) => [
    line(x(second), top, x(second), bottom, "grid"),
    label(x(second), 23, words, "middle", "quiet"),
    day && label(x(second), 9, day, x(second) > width - 50 ? "end" : "middle", "quiet"),
  ]);
  const now = [
    line(x(0), top, x(0), bottom + 4, "cursor"),
    label(x(0), bottom + 10, "now", "middle"),
  ];
  return canvas(
    width,
    bottom + 20,
    "Planned and actual times. The table below has the same.",
    axis,
    drawn,
    now,
  );
}

export function showPast(past) {
  const holder = html("div");
  const listed = (title, lines) =>
    lines.length > 0 && [html("h3", {}, title), bullets("note", lines)];
  section(
    "past",
    html("h2", {}, "Plan against actual"),
    html("p", { class: "note" }, past.headline),
    listed("Not as the model has it", past.departures),
    listed("Assumed", past.assumed),
    holder,
    past.bars.length > 0 && html("div", { class: "tall" }, table(past.table)),
  );
  if (!past.bars.length) return;
  holder.append(
    legend([
      ["planned", "feeding", PAST.planned],
      ["reported", "mixing", PAST.reported],
      ["assumed", "mixing", PAST.assumed],
      ["off plan", "mixing", PAST.off],
    ]),
    pairs(past, roomIn(holder)),
  );
  if (past.bars.length > MOST_PAIRS)
    holder.append(
      html(
        "p",
        { class: "note" },
        `Drawn are ${MOST_PAIRS}: those off plan, those reported and the latest.`,
      ),
    );
}
