// The lanes that show a level over time: tanks, stock and crews.

import { label, line, shortened, svg } from "./dom.js";
import {
  amountText,
  contentAt,
  crewText,
  entryAt,
  fullLevel,
  levelText,
  rowName,
} from "./marks.js";
import { lengthText, timeText } from "./time.js";

/** A staircase from `from` to `to`. Each of the steps is a time and a level. */
function stairs(steps, from, to, x, y) {
  const within = steps.filter(([time]) => time > from && time <= to);
  const path = within.map(([time, level]) => `H${x(time)}V${y(level)}`).join("");
  return `${y(entryAt(steps, from)[1])}${path}H${x(to)}`;
}

function area(steps, from, to, x, y) {
  return `M${x(from)} ${y(0)}V${stairs(steps, from, to, x, y)}V${y(0)}Z`;
}

/** The stretches in which a store holds one product. */
function spells(store, from, to) {
  const found = [[from, to, contentAt(store, from)[1]]];
  for (const [time, , product] of store.also.length ? store.levels : []) {
    if (time <= from || time > to || product === found.at(-1)[2]) continue;
    found.at(-1)[1] = time;
    found.push([time, to, product]);
  }
  return found;
}

export function drawCrew(frame, crew, top, height) {
  const { x, from, to, view, focus } = frame;
  const y = (count) => top + height - 2 - ((height - 8) * count) / crew.size;
  const tip = (event) => {
    const second = Math.round(frame.secondAt(event) / 60) * 60;
    const now = crew.bookings.filter(([, start, end]) => start <= second && second < end);
    const names = now
      .map(([, , , row]) => (row === null ? "a cleaning" : rowName(view.batches[row])))
      .join(", ");
    return `${crewText(crew, second)}\n${timeText(second)}\n${names}`;
  };
  const shifts = crew.shifts.map(([start, , count]) => [start, count]);
  const picked = crew.bookings
    .filter(([, start, end, row]) => focus?.roles.has(row) && end > from && start < to)
    .map(([count, start, end]) =>
      area([[0, count]], Math.max(start, from), Math.min(end, to), x, y),
    );
  return [
    svg("path", { d: area(shifts, from, to, x, y), class: "shift", tip }),
    svg("path", { d: area(crew.use, from, to, x, y), class: focus ? "crew dim" : "crew", tip }),
    picked.map((d) => svg("path", { d, class: "crew", tip })),
  ];
}

export function drawStore(frame, store, top, height) {
  const { x, from, to } = frame;
  const [roof, floor] = [top + 7, top + height - 2];
  const full = fullLevel(store);
  const y = (level) => floor - ((floor - roof) * level) / full;
  const tip = (event) => {
    const second = Math.round(frame.secondAt(event) / 60) * 60;
    const [level, product] = contentAt(store, second);
    return `${store.name}: ${product}\n${levelText(store, level)} at ${timeText(second)}`;
  };
  const drawn = spells(store, from, to).map(([start, end, product]) => {
    const d = area(store.levels, start, end, x, y);
    return svg("path", { d, class: "level", fill: frame.colours.get(product), tip });
  });
  if (store.capacity !== null) drawn.push(line(x(from), roof, x(to), roof, "limit"));
  drawn.push(
    label(
      x(from) + 4,
      roof + 8,
      `${store.capacity === null ? "peak" : "capacity"} ${amountText(full)}`,
      "start",
      "quiet halo",
    ),
  );
  const homeless = (product) => !frame.view.stores.some((own) => own.product === product);
  const shown = [store.product, ...store.also.filter(homeless)];
  let clearFrom = 0; // of the last label
  for (const pickup of frame.view.pickups.toSorted((one, other) => one.due - other.due)) {
    const [due, done] = [Math.max(pickup.due, 0), pickup.completed ?? Infinity];
    if (!shown.includes(pickup.product) || done < from || due > to) continue;
    const at = x(Math.max(due, from));
    const delay = done < Infinity ? `${lengthText(done - pickup.due)} late` : "never complete";
    const words = `${pickup.name}${pickup.late ? ` (${delay})` : ""}`;
    const about = `${words}\n${amountText(pickup.amount)} of ${pickup.product}, due ${timeText(pickup.due)}`;
    if (pickup.late) {
      const box = { x: at, y: roof - 5, width: x(Math.min(done, to)) - at, height: 4 };
      drawn.push(svg("rect", { ...box, class: "late", tip: about }));
    }
    if (due < from) continue;
    const side = at > x(to) - 195 ? -1 : 1;
    drawn.push(
      svg("path", {
        d: `M${at - 6} ${roof - 5}h12l-6 11Z`,
        class: pickup.late ? "late" : "pickup",
        tip: about,
      }),
    );
    const text = shortened(words, pickup.late ? 190 : 125);
    const edge = Math.max(at + 8 * side, side > 0 ? x(from) + 105 : 0); // clear of the capacity
    const left = side > 0 ? edge : edge - 6.3 * text.length;
    if (left < clearFrom) continue;
    clearFrom = left + 6.3 * text.length;
    drawn.push(
      label(edge, roof + 8, text, side > 0 ? "start" : "end", pickup.late ? "late halo" : "halo"),
    );
  }
  return drawn;
}
