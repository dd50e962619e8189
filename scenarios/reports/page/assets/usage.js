// What limits the plant: each mixer's time, the shared equipment, and the chain behind the makespan.

import { canvas, html, label, roomIn, section, shortened, table } from "./dom.js";
import { HEIGHTS, legend, levelText, mark, rowName } from "./marks.js";
import { lengthText, timeText } from "./time.js";

function share(part, whole) {
  return `${Math.round((100 * part) / whole)}%`;
}

function mixerBars({ horizon, mixers }, width) {
  const [left, pitch] = [92, mixers.length > 16 ? 16 : 24];
  const scale = (width - left - 40) / horizon;
  const rows = mixers.map(([name, parts], index) => {
    const top = index * pitch;
    const mixing = parts.find(([part]) => part === "mixing")?.[2] ?? 0;
    let at = left;
    const bars = parts.map(([part, words, seconds]) => {
      const tip = `${name}\n${words}: ${lengthText(seconds)} (${share(seconds, horizon)})`;
      at += seconds * scale;
      return mark(
        part in HEIGHTS ? part : "blocked",
        at - seconds * scale,
        seconds * scale,
        top,
        pitch,
        { tip },
      );
    });
    return [
      label(0, top + pitch / 2, shortened(name, left - 4)),
      bars,
      label(width, top + pitch / 2, share(mixing, horizon), "end", "quiet"),
    ];
  });
  return canvas(width, mixers.length * pitch, "Where each mixer's time went", rows);
}

function equipmentTable(view) {
  const shown = new Set([...view.sharedPipes, ...view.stations]);
  const busy = view.usage.busy.filter(([name]) => shown.has(name)).sort((a, b) => b[1] - a[1]);
  const peaks = view.stores
    .filter((store) => store.capacity !== null)
    .map((store) => [store, store.levels.reduce((most, [, level]) => Math.max(most, level), 0)])
    .sort((a, b) => b[1] / b[0].capacity - a[1] / a[0].capacity);
  const rows = [
    ...busy.map(([name, seconds]) => [
      name,
      `busy ${lengthText(seconds)}`,
      share(seconds, view.usage.horizon),
    ]),
    ...peaks.map(([store, peak]) => [
      store.name,
      `peak ${levelText(store, peak)}`,
      share(peak, store.capacity),
    ]),
  ];
  return rows.length
    ? [
        html("h3", {}, "Pipes, stations and tanks"),
        html(
          "div",
          { class: "tall" },
          table({ header: ["equipment", "use", "share"], rows, numeric: [1, 2] }),
        ),
      ]
    : null;
}

export function showUsage(view, timeline) {
  const { usage } = view;
  if (!usage.horizon) return section("usage");
  const holder = html("div", {}, html("h3", {}, "Each mixer's time, and its share of mixing"));
  const chain = usage.chain.map(([what, row, start, end, equipment]) => [
    timeText(start),
    rowName(view.batches[row]),
    what,
    equipment || "set aside",
    lengthText(end - start),
  ]);
  const highlight = () =>
    timeline.highlight({
      roles: new Map(usage.chain.map(([, row]) => [row, "plain"])),
      words: `These batches set the makespan: ${usage.chainText}.`,
    });
  section(
    "usage",
    html("h2", {}, "What limits the plant"),
    html(
      "div",
      { class: "columns" },
      holder,
      html(
        "div",
        {},
        chain.length
          ? [
              html("h3", {}, "The chain that sets the makespan"),
              html(
                "p",
                { class: "note" },
                `${usage.chainText}. `,
                html(
                  "button",
                  { type: "button", class: "screen", onclick: highlight },
                  "Show it in the timeline",
                ),
              ),
              html(
                "div",
                { class: "tall" },
                table({
                  header: ["from", "batch", "what", "where", "takes"],
                  rows: chain,
                  numeric: [4],
                }),
              ),
            ]
          : null,
      ),
    ),
  );
  holder.append(
    legend([
      ["mixing", "mixing"],
      ["cleaning", "cleaning"],
      ["pumping", "pumping"],
      ...["resting", "feeding"]
        .filter((kind) => view.batches.some((batch) => batch[kind]))
        .map((kind) => [kind, kind]),
      ["blocked or waiting", "blocked"],
      ["down", "down"],
      ["idle", "idle"],
    ]),
    mixerBars(usage, roomIn(holder)),
    ...usage.crews.map((words) => html("p", { class: "note" }, words)),
    ...(equipmentTable(view) ?? []),
  );
}
