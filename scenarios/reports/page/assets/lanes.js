// The rows of the timeline: mixers by stage, crews, shared pipes, cleaning stations and tanks.

import { label, svg } from "./dom.js";
import { drawCrew, drawStore } from "./levels.js";
import {
  DOWNTIME,
  isUnderWay,
  mark,
  sign,
  signsOf,
  stepText,
  stretchText,
  waitText,
} from "./marks.js";
import { spanText } from "./time.js";

/** Groups of lanes. A bar is what is drawn in a lane, with the row of its batch. */
export function laneGroups(view, laneHeight) {
  const lanesOf = (names) => new Map(names.map((name) => [name, { name, bars: [], signs: [] }]));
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
      kind: wait[6] ? "blocked" : "waiting",
      row: wait[0],
      span: [wait[1], wait[2] ?? 1.02 * view.horizon],
      tip: () => waitText(view, wait),
    };
    mixers.get(view.batches[wait[0]].mixer).bars.push(bar);
  }
  for (const [name, end, station] of view.looseCleanings) {
    const tip = () => `${name}: cleaning (under way)\n${stretchText([0, end], true)}`;
    for (const lane of [mixers.get(name), stations.get(station)])
      lane?.bars.push({ kind: "cleaning", span: [0, end], tip });
  }
  const cleaning = new Set(view.mixers.filter((own) => own.cleanUntil).map(({ name }) => name));
  for (const name of cleaning) mixers.get(name).signs.push({ name: "under way", at: 0 });
  view.batches.forEach((batch, row) => {
    for (const name of batch.mixing ? signsOf(batch) : [])
      mixers.get(batch.mixer)?.signs.push({ name, row, at: Math.max(batch.mixing[0], 0) });
    const begun = isUnderWay(batch) || cleaning.has(batch.mixer);
    const shared = {
      cleaning: [stations.get(batch.station)],
      mixing: [],
      never: [],
      resting: [],
      feeding: [],
      pumping: batch.pipes.map((pipe) => pipes.get(pipe)),
    };
    for (const [kind, lanes] of Object.entries(shared)) {
      const span = batch[kind];
      if (!span || span[0] === span[1]) continue;
      for (const lane of [mixers.get(batch.mixer), ...lanes])
        lane?.bars.push({ kind, row, span, tip: () => stepText(batch, kind, begun) });
    }
  });
  addDowntime("pause"); // over the work that it interrupts
  const height = laneHeight ?? (view.mixers.length > 16 ? 20 : 28);
  const tanks = view.stores.some((store) => store.capacity !== null);
  return [
    ...[...new Set(view.mixers.map(({ stage }) => stage))].map((stage) => ({
      title: (stage || "mixers").toUpperCase(),
      height,
      lanes: view.mixers.filter((own) => own.stage === stage).map(({ name }) => mixers.get(name)),
    })),
    { title: "CREWS: AT WORK, OF THOSE ON SHIFT", height: 36, lanes: view.crews, draw: drawCrew },
    { title: "SHARED PIPES", height: height - 4, lanes: [...pipes.values()] },
    { title: "CLEANING", height: height - 6, lanes: [...stations.values()] },
    {
      title: tanks ? "TANK LEVELS" : "STOCK",
      height: view.stores.length > 8 ? 30 : 44,
      lanes: view.stores,
      draw: drawStore,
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
        "data-row": row,
      }),
    );
    if (role && role !== "plain")
      outlines.set(row, [...(outlines.get(row) ?? []), left, left + width]);
    // A batch that was mixed before time 0 has its name on what it is at then.
    if (kind !== "mixing" && kind !== "never" && !(batch && isUnderWay(batch) && span[0] <= 0))
      continue;
    const fitting = [
      `${batch.name} ${batch.product}`,
      ...(batch.step ? [] : [batch.product]),
      batch.name,
    ].find((words) => 6.2 * words.length + 2 < width);
    const look = kind === "blocked" || kind === "never" ? `${faded} halo` : faded;
    if (fitting) labels.push(label(left + width / 2, top + height / 2, fitting, "middle", look));
  }
  for (const { name, row, at } of lane.signs.filter((own) => own.at >= from && own.at <= to)) {
    const faded = focus && !focus.roles.has(row) ? "dim" : "";
    labels.push(sign(name, x(at) - (name === "under way" ? 8 : 0), top, height, { class: faded }));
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
