// Beside the timeline: what the last step changed, the batch that is picked, and what was amended.

import { bullets, html, section } from "../../reports/page/assets/dom.js";
import { amountText, rowName } from "../../reports/page/assets/marks.js";
import { showFindings } from "../../reports/page/assets/sections.js";
import { markPicked, showFront } from "../../reports/page/assets/studies.js";
import { isPinned } from "./keys.js";
import { hand, toned } from "./lifting.js";
import { Placing } from "./places.js";
import { releasedFiles } from "./releasing.js";
import { act, button, complain, session, step } from "./session.js";

const MOST_ORDERS_TOLD = 4;
const MOST_COLUMNS = 5;
const FRONT_COLUMNS = /^(point|changes|late|makespan|surplus \(|on time)/;

export function showSaid({ words, remark, turned, shifted, orders = [], figures = {} }) {
  const items = orders.map(([name, how, better]) => [html("b", {}, name), " ", toned(how, better)]);
  const rest = items.slice(MOST_ORDERS_TOLD);
  section(
    "said",
    html("h2", {}, words),
    html("p", { class: "note" }, [turned, remark, shifted].filter(Boolean).join(" ")),
    bullets("plain", items.slice(0, MOST_ORDERS_TOLD)),
    rest.length > 0 &&
      html("details", {}, html("summary", {}, `${rest.length} more`), bullets("plain", rest)),
  );
  for (const title of document.querySelectorAll("#summary dt"))
    if (title.textContent in figures) title.append(" ", toned(...figures[title.textContent]));
}

export function showOrderChanges({ orders = [] }) {
  const changed = new Map(orders.map(([name, , better]) => [name, better]));
  for (const row of document.querySelectorAll("#orders tbody tr")) {
    const better = changed.get(row.cells[0].textContent);
    if (better !== undefined) row.classList.add(better ? "bettered" : "worsened");
  }
}

function nudges(view, row, whole) {
  const nudge = (words, places) => {
    const { action } = new Placing(view, row, whole).along(places);
    const id = `${whole ? "batch" : "step"}-${words.toLowerCase()}`;
    return button(words, () => act(action), { id, disabled: action ? null : "" });
  };
  return html("span", { class: "joined" }, nudge("Earlier", -1), nudge("Later", 1));
}

function controls(view, row) {
  const batch = view.batches[row];
  const options = new Map([[batch.mixer, undefined], ...view.takers[batch.takers]]);
  const mixers = html(
    "select",
    { id: "picked-mixer", "aria-label": "Mixer" },
    [...options].map(([name, recipe]) =>
      html("option", { value: name }, recipe ? `${name}, as ${recipe}` : name),
    ),
  );
  const move = () => {
    const { action } = new Placing(view, row, false).toMixer(mixers.value);
    if (action) act(action);
  };
  const time = html("input", {
    id: "picked-time",
    "aria-label": "Not before",
    placeholder: "a time, or empty",
  });
  const wait = (event) => {
    event.preventDefault();
    act({ do: "Wait", row, typed: time.value });
  };
  const field = (title, ...content) =>
    html("div", { class: "control" }, html("span", {}, title), content);
  return [
    field("Mixer", mixers, button("Move", move, { id: "picked-move" })),
    field(batch.step ? "This step" : "Its turn", nudges(view, row, false)),
    batch.step && field("Whole batch", nudges(view, row, true)),
    html(
      "form",
      { onsubmit: wait },
      field("Not before", time, html("button", { id: "picked-wait" }, "Set")),
    ),
    field(
      "",
      button(
        isPinned(batch) ? "Unpin" : "Pin",
        () => act({ do: "Pin", row, pinned: !isPinned(batch) }),
        { id: "picked-pin" },
      ),
      button("Remove batch", () => act({ do: "Remove", row }), { id: "picked-remove" }),
    ),
  ];
}

export function showPicked() {
  const { view } = session.data;
  const batch = view.batches[hand.picked];
  if (!batch) return section("picked");
  const held = batch.waits ? " It waits on purpose." : "";
  section(
    "picked",
    html(
      "div",
      { class: "bar" },
      html("h2", {}, rowName(batch)),
      button("×", () => session.timeline.pick(""), { "aria-label": "Pick none", class: "inline" }),
    ),
    html(
      "p",
      { class: "note" },
      `${amountText(batch.amount)} of ${batch.product}, by ${batch.recipe}.${held}`,
    ),
    batch.turn === null
      ? html("p", { class: "note" }, "This step has begun, and stays as it is.")
      : controls(view, hand.picked),
    html("details", {}, html("summary", {}, "Its times"), session.timeline.card),
  );
}

export function showRemedies(findings) {
  const buttons = ({ offers }) =>
    offers.length > 0 &&
    html(
      "div",
      { class: "tools" },
      offers.map(([words, action]) => button(words, () => act(action), { class: "remedy" })),
    );
  showFindings({ findings }, session.timeline, buttons);
}

export function showPoints({ front, point }) {
  if (!front) return section("front");
  const pick = (index) => step("pick", { point: index }).catch(complain);
  if (front.points.length) {
    const { header, rows } = front.table;
    const fitting = header.filter((title) => FRONT_COLUMNS.test(title));
    const titles = fitting.filter(
      (title) => fitting.length <= MOST_COLUMNS || title !== "late orders",
    );
    const kept = (cells) => cells.filter((_, column) => titles.includes(header[column]));
    const brief = { header: kept(header), rows: rows.map(kept), numeric: front.table.numeric };
    const late = front.late && new Set(front.points.map((own) => own[2])).size > 1;
    showFront(
      { ...front, late, bound: null, objectives: [], table: brief },
      pick,
      rows.length > 1 ? 1 : 0,
    );
    for (const choice of document.querySelectorAll("#front tr.choice"))
      choice.querySelector("button").id = `point-${choice.dataset.choice}`;
    markPicked(point);
    const dot = document.querySelector("#front .point.picked");
    dot?.parentElement.append(dot);
  } else section("front", html("h2", {}, "The search"));
  document
    .getElementById("front")
    .append(bullets("note", [...front.notes, front.note].filter(Boolean)));
}

export function showAmendments({ amendments, stops, release, view }) {
  const ahead = stops.map(({ words, action }) => [
    html("span", {}, words),
    button("Call off", () => act(action), { class: "inline", "aria-label": `Call off: ${words}` }),
  ]);
  const items = amendments.map(({ words, withdrawable }, position) => [
    html("span", {}, words),
    withdrawable &&
      button("Take back", () => act({ do: "Withdraw", position }), {
        class: "inline",
        "aria-label": `Take back: ${words}`,
      }),
  ]);
  section(
    "amendments",
    release && [
      html("h2", {}, release.inView ? "This plan is released" : "Changed since the last release"),
      releasedFiles(release),
    ],
    ahead.length > 0 && [html("h2", {}, "Stops ahead"), bullets("plain amended", ahead)],
    items.length > 0 && [html("h2", {}, "Since the plant's file"), bullets("plain amended", items)],
    html(
      "div",
      { class: "tools" },
      view.batches.some((batch) => batch.waits) &&
        button("Close the gaps", () => act({ do: "CloseGaps" })),
      button("Start afresh", () => act({ do: "StartAfresh" }), {
        title: "From the files that the board was started with. It can be undone.",
      }),
    ),
  );
}
