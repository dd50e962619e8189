// The rows of the timeline: mixers, shared pipes, cleaning stations and tanks.

import { label, line, shortened, svg } from "./dom.js";
import {
  amountText,
  DOWNTIME,
  fullLevel,
  levelAt,
  levelText,
  mark,
  stepText,
  waitText,
} from "./marks.js";
import { lengthText, spanText, timeText } from "./time.js";

/** Groups of lanes. A bar is what is drawn in a lane, with the row of its batch. */
export function laneGroups(view) {
  const lanesOf = (names) => new Map(names.map((name) => [name, { name, bars: [] }]));
  const mixers = lanesOf(view.mixers.map((mixer) => mixer.name));
  const [pipes, stations] = [lanesOf(view.sharedPipes), lanesOf(view.stations)];
  const addDowntime = (...effects) => {
    for (const { name, down } of view.mixers) {
      for (const [start, end, effect] of down.filter((own) => effects.includes(own[2]))) {
        const [words, kind] = DOWNTIME[effect];
        const tip = () => `${name}: ${words}\n${spanText(start, end)}`;
        mixers.get(name).bars.push({ kind, span: [start, end], tip });
      }
    }
  };
  addDowntime("no_start", "stop");
  for (const wait of view.waits) {
    const bar = {
      kind: "waiting",
      row: wait[0],
      span: [wait[1], wait[2] ?? 1.02 * view.horizon],
      tip: () => waitText(view, wait),
    };
    mixers.get(view.batches[wait[0]].mixer).bars.push(bar);
  }
  view.batches.forEach((batch, row) => {
    const shared = {
      cleaning: [stations.get(batch.station)],
      mixing: [],
      pumping: batch.pipes.map((pipe) => pipes.get(pipe)),
    };
    for (const [kind, lanes] of Object.entries(shared)) {
      const span = batch[kind];
      if (!span || span[0] === span[1]) continue;
      for (const lane of [mixers.get(batch.mixer), ...lanes])
        lane?.bars.push({ kind, row, span, tip: () => stepText(batch, kind) });
    }
  });
  addDowntime("pause"); // over the work that it interrupts
  const height = view.mixers.length > 16 ? 20 : 28;
  const tanks = view.stores.some((store) => store.capacity !== null);
  return [
    { title: "MIXERS", height, lanes: [...mixers.values()] },
    { title: "SHARED PIPES", height: height - 4, lanes: [...pipes.values()] },
    { title: "CLEANING", height: height - 6, lanes: [...stations.values()] },
    {
      title: tanks ? "TANK LEVELS" : "STOCK",
      height: view.stores.length > 8 ? 30 : 44,
      lanes: view.stores,
    },
  ].filter((group) => group.lanes.length);
}

/** `frame` has the view, the visible span, the scale `x`, colours and what is in focus. */
export function drawBars(frame, lane, top, height) {
  const { x, from, to, focus } = frame;
  const [drawn, labels] = [[], []];
  const outlines = new Map();
  for (const { kind, row, span, tip } of lane.bars) {
    if (span[1] < from || span[0] > to) continue;
    const left = x(Math.max(span[0], from));
    const width = x(Math.min(span[1], to)) - left;
    const batch = frame.view.batches[row];
    const role = focus?.roles.get(row);
    const faded = focus && batch && !role ? "dim" : "";
    drawn.push(
      mark(kind, left, width, top, height, {
        fill: frame.colours.get(batch?.product),
        class: faded,
        tip,
      }),
    );
    if (role && role !== "plain")
      outlines.set(row, [...(outlines.get(row) ?? []), left, left + width]);
    if (kind !== "mixing") continue;
    const fitting = [`${batch.name} ${batch.product}`, batch.product, batch.name].find(
      (words) => 6.2 * words.length + 2 < width,
    );
    if (fitting) labels.push(label(left + width / 2, top + height / 2, fitting, "middle", faded));
  }
  for (const [row, edges] of outlines) {
    const left = Math.min(...edges);
    drawn.push(
      svg("rect", {
        x: left - 1,
        y: top + 1,
        width: Math.max(...edges) - left + 2,
        height: height - 2,
        rx: 3,
        class: focus.roles.get(row),
      }),
    );
  }
  return [drawn, labels];
}

export function drawStore(frame, store, top, height) {
  const { x, from, to } = frame;
  const [roof, floor] = [top + 7, top + height - 2];
  const full = fullLevel(store);
  const y = (level) => floor - ((floor - roof) * level) / full;
  const steps = store.levels
    .filter(([time]) => time > from && time <= to)
    .map(([time, level]) => `H${x(time)}V${y(level)}`);
  const tip = (event) => {
    const second = Math.round(frame.secondAt(event) / 60) * 60;
    return `${store.name}: ${store.product}\n${levelText(store, levelAt(store, second))} at ${timeText(second)}`;
  };
  const path = `M${x(from)} ${floor}V${y(levelAt(store, from))}${steps.join("")}H${x(to)}V${floor}Z`;
  const drawn = [
    svg("path", { d: path, class: "level", fill: frame.colours.get(store.product), tip }),
  ];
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
  for (const pickup of frame.view.pickups) {
    const [due, done] = [Math.max(pickup.due, 0), pickup.completed ?? Infinity];
    if (pickup.product !== store.product || done < from || due > to) continue;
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
    drawn.push(
      label(
        Math.max(at + 8 * side, side > 0 ? x(from) + 105 : 0), // clear of the capacity
        roof + 8,
        shortened(words, pickup.late ? 190 : 125),
        side > 0 ? "start" : "end",
        pickup.late ? "late halo" : "halo",
      ),
    );
  }
  return drawn;
}
