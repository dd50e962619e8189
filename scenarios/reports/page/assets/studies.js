// The sections that belong to one command: the front, the what-if comparison, and the risk.

import {
  canvas,
  figure,
  html,
  label,
  line,
  report,
  roomIn,
  section,
  shortened,
  svg,
  table,
  ticks,
} from "./dom.js";

const CHANGES = 3;
const MOST_BESIDE = 8; // columns of a table that stands beside its charts

function scale(values, start, end, margin = 0.12) {
  const [least, most] = [Math.min(...values), Math.max(...values)];
  const pad = (most - least) * margin || Math.max(1, Math.abs(most) * 0.05);
  const [low, high] = [least - pad, most + pad];
  const position = (value) => start + ((value - low) / (high - low)) * (end - start);
  return Object.assign(position, {
    ticks: (count) => ticks(low, high, count).filter((value) => value >= 0),
  });
}

/** `across` and `up` are places in a point: makespan, surplus, lateness, changes. Without a `bound`, the points fill it. */
function scatter({ points, bound, proven }, [across, up], width, pick) {
  const [height, left, bottom] = [230, 44, 194];
  const names = [
    "makespan (min)",
    `total surplus (${report.unit})`,
    "lateness",
    "changes to the plan",
  ];
  const all = (place) => (bound ? [bound, ...points] : points).map((point) => point[place]);
  const [x, y] = [scale(all(across), left, width - 12), scale(all(up), bottom, 22, 0.25)];
  const changes = across === CHANGES;
  const corner = bound && [changes ? left : x(bound[across]), y(bound[up])];
  const ends = changes &&
    width > 380 && [
      label(left, height - 8, "← carry on as planned", "start", "quiet"),
      label(width, height - 8, `best ${proven ? "possible" : "found"} →`, "end", "quiet"),
    ];
  return canvas(
    width,
    height,
    `${names[up]} against ${names[across]}`,
    x
      .ticks(Math.max(width / 90, 5))
      .filter((value) => !changes || Number.isInteger(value))
      .map((value) => label(x(value), bottom + 11, figure(value), "middle", "quiet")),
    y
      .ticks(4)
      .map((value) => [
        line(left, y(value), width, y(value), "grid"),
        label(left - 6, y(value), figure(value), "end", "quiet"),
      ]),
    label(0, 6, names[up], "start", "quiet"),
    label(
      changes ? (left + width) / 2 + 16 : width,
      height - 8,
      names[across],
      changes ? "middle" : "end",
      "quiet",
    ),
    ends,
    corner &&
      svg("path", {
        d: `M${corner[0]} ${changes ? corner[1] : 22}V${corner[1]}H${width}`,
        class: "limit",
        fill: "none",
      }),
    corner &&
      label(
        corner[0] + 10,
        corner[1] + 12,
        `bound: nothing lies ${changes ? "" : "left or "}below`,
        "start",
        "quiet halo",
      ),
    points.map((point, index) => {
      const [cx, cy] = [x(point[across]), y(point[up])];
      const figures = [across, up].map((place) => `${names[place]}: ${figure(point[place])}`);
      const tip = [`Point ${index + 1}`, ...figures].join("\n");
      const choice = { "data-choice": index, onclick: () => pick(index), tip };
      return [
        svg("circle", { cx, cy, r: 7, class: "point", ...choice }),
        points.length <= 15 && label(cx + 8, cy - 11, index + 1, "start", "halo"),
      ];
    }),
  );
}

/** A line for each point across all its figures: the only fair picture of many objectives. */
function profiles({ table: { header, rows }, profiled }, width, pick) {
  const columns = header.map((_, column) => column).slice(1, profiled);
  const x = (place) => 40 + (place * (width - 80)) / (columns.length - 1);
  const values = columns.map((column) => rows.map((row) => Number(row[column])));
  const scales = values.map((own) => scale(own, 160, 36, 1e-6));
  return canvas(
    width,
    186,
    "Each point's objectives; lower is better",
    columns.map((column, place) => [
      line(x(place), 36, x(place), 160, "grid"),
      label(x(place), 6, shortened(header[column], width / columns.length), "middle"),
      label(x(place), 25, figure(Math.max(...values[place])), "middle", "quiet"),
      label(x(place), 172, figure(Math.min(...values[place])), "middle", "quiet"),
    ]),
    rows.map((_, index) =>
      svg("polyline", {
        points: scales.map((y, place) => `${x(place)},${y(values[place][index])}`).join(" "),
        class: "profile",
        "data-choice": index,
        onclick: () => pick(index),
        tip: `Point ${index + 1}`,
      }),
    ),
  );
}

export function showFront(front, pick, mostCharts = Infinity) {
  const several = front.points.length > 1;
  const pairs =
    front.points[0][CHANGES] !== null
      ? (front.late ? [2, 0] : [0]).map((up) => [CHANGES, up])
      : (front.late ? [0, 1] : [0]).map((across) => [across, front.late ? 2 : 1]);
  const charts = pairs
    .slice(0, mostCharts)
    .map((pair) => (width) => scatter(front, pair, width, pick));
  const many = front.objectives.some((name) => ["surplus_per_product", "cleaning"].includes(name));
  if (several && many) charts.push((width) => profiles(front, width, pick));
  const holders = charts.map(() => html("div"));
  const listing = html("div", { class: "tall" }, table(front.table, pick));
  const wide = front.table.header.length > MOST_BESIDE;
  section(
    "front",
    html("h2", {}, several ? "The trade-offs" : "The best schedule found"),
    html(
      "p",
      { class: "note" },
      `${several ? "None of these is better than another in everything. Pick one to see it." : "No other schedule that was found is better in any objective."} ${front.note}`,
    ),
    html("div", { class: "columns" }, wide ? holders : [html("div", {}, holders), listing]),
    wide && listing,
  );
  charts.forEach((draw, place) => {
    holders[place].append(draw(roomIn(holders[place])));
  });
}

export function markPicked(picked) {
  for (const choice of document.querySelectorAll("#front [data-choice], #whatif [data-choice]")) {
    const chosen = Number(choice.dataset.choice) === picked;
    choice.classList.toggle("picked", chosen);
    choice.querySelector("button")?.setAttribute("aria-pressed", chosen);
  }
}

export function showWhatif({ table: comparison, bars, headline, measure: [measure, unit] }, pick) {
  const holder = html("div");
  section(
    "whatif",
    html("h2", {}, headline || "The variants"),
    html(
      "p",
      { class: "note" },
      "A difference is proven if the bounds rule out that the search was only luckier on one side. Pick a variant to see its best schedule below.",
    ),
    holder,
    table(comparison, pick),
  );
  const width = roomIn(holder);
  const left = Math.min(250, width * 0.4);
  const longest = Math.max(1, ...bars.map((bar) => bar?.[0] ?? 0));
  const x = (minutes) => left + (minutes / longest) * (width - left - 70);
  const bottom = bars.length * 26;
  const rows = bars.map((bar, index) => {
    const [name, middle] = [comparison.rows[index][0], index * 26 + 13];
    const title = label(left - 8, middle, shortened(name, left - 8), "end");
    if (!bar) return [title, label(left + 4, middle, "no valid schedule", "start", "late halo")];
    const box = {
      y: middle - 8,
      height: 16,
      onclick: () => pick(index),
      tip: `${name}\n${figure(bar[0])}${unit}; none can be under ${figure(bar[1])}`,
    };
    return [
      title,
      svg("rect", {
        ...box,
        x: left,
        width: x(bar[0]) - left,
        fill: index ? "#bcd7ec" : "#d5dbe1",
      }),
      svg("rect", {
        ...box,
        x: left,
        width: x(bar[1]) - left,
        fill: index ? "#4d8dbf" : "#8794a1",
      }),
      label(x(bar[0]) + 6, middle, `${figure(bar[0])}${unit}`, "start", "halo"),
    ];
  });
  holder.append(
    canvas(
      width,
      bottom + 4,
      `The ${measure} of each variant`,
      bars[0] && line(x(bars[0][0]), 0, x(bars[0][0]), bottom, "limit"),
      rows,
    ),
    html(
      "p",
      { class: "note" },
      `Each bar is the best ${measure} found. Its darker part is the bound, and the dashed line is the baseline.`,
    ),
  );
}

function histogram({ counts, edges, lines }, width) {
  const [height, bottom] = [220, 184];
  const x = scale([...edges, ...lines.map(([, minutes]) => minutes)], 16, width - 16, 0.04);
  const tallest = Math.max(...counts);
  return canvas(
    width,
    height,
    "How the makespan is distributed",
    counts.map((count, bin) => {
      const tall = (count / tallest) * (bottom - 36);
      const tip = `Runs: ${count}\n${figure(edges[bin])} to ${figure(edges[bin + 1])} min`;
      return svg("rect", {
        x: x(edges[bin]),
        y: bottom - tall,
        width: Math.max(x(edges[bin + 1]) - x(edges[bin]) - 1, 1),
        height: tall,
        fill: "#7db3dd",
        tip,
      });
    }),
    line(0, bottom, width, bottom, "grid"),
    x
      .ticks(width / 80)
      .map((value) => label(x(value), bottom + 11, figure(value), "middle", "quiet")),
    label(width, height - 8, "makespan (min)", "end", "quiet"),
    lines.map(([words, minutes], index) => [
      line(x(minutes), 2 + 16 * index, x(minutes), bottom, index ? "limit" : "cursor"),
      label(
        x(minutes) + (x(minutes) > width - 110 ? -5 : 5),
        8 + 16 * index,
        `${words}: ${figure(minutes)}`,
        x(minutes) > width - 110 ? "end" : "start",
        "halo",
      ),
    ]),
  );
}

export function showRisk(risk, showBatch) {
  const holder = html("div", {}, html("h3", {}, "Runs by makespan"));
  const blocks = risk.tables.map(([title, content], index) => {
    const pick = index === risk.tables.length - 1 ? (place) => showBatch(risk.blame[place]) : null;
    const body = content.rows.length
      ? html("div", { class: "tall" }, table(content, pick))
      : html("p", { class: "note" }, "None.");
    return html("div", {}, html("h3", {}, title), body);
  });
  section(
    "risk",
    html("h2", {}, "When times vary"),
    html("p", { class: "note" }, "The other charts show the schedule as planned."),
    html("div", { class: "columns" }, blocks[0], holder, blocks.slice(1)),
  );
  holder.append(histogram(risk, roomIn(holder)));
}
