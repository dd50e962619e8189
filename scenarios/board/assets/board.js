// The board: draws what the server sends, with the report's own components, and keeps up with it.

import { html, report, section, showTips } from "../../reports/page/assets/dom.js";
import { Timeline } from "../../reports/page/assets/gantt.js";
import { PlantDrawing } from "../../reports/page/assets/plant.js";
import { showChanges, showPast } from "../../reports/page/assets/replanning.js";
import {
  showBatches,
  showOrders,
  showRead,
  showSummary,
  verdictLook,
} from "../../reports/page/assets/sections.js";
import { showRisk } from "../../reports/page/assets/studies.js";
import { showUsage } from "../../reports/page/assets/usage.js";
import { askBatch, askDowntime, askRushOrder, listOrders } from "./amending.js";
import { allowDragging } from "./dragging.js";
import { askNow } from "./following.js";
import { tickInput, withForms } from "./forms.js";
import { allowDropping, showExport } from "./importing.js";
import { allowKeys } from "./keys.js";
import { hand, laneHeightOf, overlayOf } from "./lifting.js";
import { releasePlan } from "./releasing.js";
import { askRisk, askSearch, awaited, searchOrStop, showStatus } from "./searching.js";
import {
  act,
  complain,
  notify,
  phrased,
  post,
  request,
  session,
  settleInUse,
  step,
  take,
} from "./session.js";
import {
  showAmendments,
  showOrderChanges,
  showPicked,
  showPoints,
  showRemedies,
  showSaid,
} from "./side.js";

const POLL_DELAY = 350; // ms
const REST_DELAY = 250; // ms from a verdict until all that is slower
const BOARD_HINT =
  "Drag a bar to another place or mixer; with Shift, its whole batch. Drag beside the bars to move the view, and hold Ctrl while scrolling to zoom. With the keyboard: arrows pick a bar, Enter lifts it (Shift+Enter its batch), arrows carry it, Enter drops it and Esc gives up. P pins, Delete removes, + and − zoom, and Ctrl+Z undoes.";

const byId = (id) => document.getElementById(id);
let [plantDrawing, restTimer, verdictOf, undoing] = [null, null, null, Promise.resolve()];

/** The row that the step was about, else the one that was picked before. */
function rowToPick(old, { said, view, revision }) {
  if (revision !== old?.revision && Number.isInteger(said.row)) return said.row;
  const { name, step: part } = old?.view.batches[hand.picked] ?? {};
  const row = view.batches.findIndex((batch) => batch.name === name && batch.step === part);
  return row < 0 ? null : row;
}

function drawTimeline(view, keepsZoom) {
  const old = session.timeline;
  const zoomed = keepsZoom && old && old.to - old.from < old.whole - 1;
  cancelAnimationFrame(old?.pending);
  session.timeline = null;
  session.timeline = new Timeline(view, {
    hint: BOARD_HINT,
    laneHeight: laneHeightOf(view),
    span: zoomed ? [old.from, old.to - old.from] : null,
    picked: hand.picked ?? "",
    overlay: overlayOf,
    onPick: (row) => {
      hand.picked = row;
      if (session.timeline) showPicked();
    },
  });
  session.timeline.chart.setAttribute("role", "application");
  session.timeline.chart.setAttribute(
    "aria-label",
    "Timeline. Arrows pick a bar, and Enter lifts and drops it.",
  );
  if (!view.batches.some((batch) => batch.step)) return;
  const tick = tickInput("whole", "Drag whole batches", hand.wholeByDefault);
  Object.assign(tick.firstChild, { id: "whole" }).onchange = ({ target }) => {
    hand.wholeByDefault = target.checked;
  };
  byId("timeline").querySelector(".tools").prepend(tick);
}

/** Drawing replaces elements, which must not cost the planner the focus or the place. */
function keepingPlace(drawing) {
  const { id } = document.activeElement;
  const within = document.activeElement.closest("#panes, #summary");
  const tops = ["wide", "side"].map((pane) => [byId(pane), byId(pane).scrollTop]);
  drawing();
  for (const [pane, top] of tops) pane.scrollTop = top;
  if (!within || document.activeElement !== document.body) return;
  const again = byId(id);
  (again && !again.disabled ? again : byId("gantt")).focus({ preventScroll: true });
}

function answerDoubt(part) {
  if (part.action) return act(part.action);
  return part.export ? showExport(part.export) : settleInUse(part);
}

const lookOf = (view) => (view.blank ? ["blank", "…"] : verdictLook(view));

function drawVerdict(data) {
  if (data === verdictOf) return;
  verdictOf = data;
  const doubts = data.view.doubts.map((parts) => phrased(parts, answerDoubt));
  keepingPlace(() => {
    showSummary({ ...data.view, doubts }, lookOf(data.view));
    showSaid(data.said);
  });
}

function drawBoard(data) {
  const [old, { view }] = [session.data, data];
  hand.lift?.cancel();
  hand.picked = rowToPick(old, data);
  const sameClock = old?.start === data.start;
  session.data = data;
  Object.assign(report, { unit: data.unit, clock: data.clock });
  document.title = `${data.name}: planning board`;
  Object.assign(byId("name"), { textContent: data.name, title: data.name });
  drawVerdict(data);
  keepingPlace(() => {
    drawTimeline(view, sameClock);
    showPicked();
    showRemedies(view.findings);
    showPoints(data);
    section("changes");
    showChanges(view, session.timeline);
    showAmendments(data);
    showOrders(view.blank ? { orders: { rows: [] } } : view);
    showOrderChanges(data.said);
    drawRisk(data.risk);
  });
  if (data.revision !== old?.revision && data.point === null) byId("side").scrollTop = 0;
  for (const way of ["undo", "redo"])
    Object.assign(byId(way), { disabled: !data[way], title: data[way] ?? "" });
  byId("release").classList.toggle(
    "primary",
    lookOf(view)[0] === "sure" && !data.release?.inView && !data.status.job,
  );
  showStatus(data.status);
  if (data.faults.length && data.status.version !== old?.status.version)
    notify(data.faults.map((fault) => [fault]));
  if (awaited.risk && data.risk && !data.status.job) {
    awaited.risk = false;
    byId("risk").scrollIntoView();
    byId("risk").focus({ preventScroll: true });
  }
  document.body.dataset.revision = data.revision;
  drawRestSoon(data);
}

function drawRisk(risk) {
  if (!risk) return section("risk");
  showRisk(risk, (row) => session.timeline.pointAt(row));
  byId("risk").firstChild.after(html("p", { class: "strong" }, risk.headline));
}

function drawRestSoon(data) {
  clearTimeout(restTimer);
  plantDrawing?.stop();
  restTimer = setTimeout(() => (session.holding ? drawRestSoon(data) : drawRest(data)), REST_DELAY);
}

async function drawRest(data) {
  const { view } = data;
  keepingPlace(() => {
    if (data.past) showPast(data.past);
    else section("past");
    plantDrawing = new PlantDrawing(view, (second) => session.timeline.setCursor(second));
    showUsage(view, session.timeline);
    showBatches(view);
    showRead(data.read, view.doubts.length > 0);
  });
  const worthIt = view.findings.length || view.pickups.some(({ late }) => late);
  if (worthIt && !view.blank && !data.status.job) {
    const advice = await post("advice", {}, data.revision).catch(() => ({}));
    if (session.data !== data) return;
    if (!advice.findings) return session.ended || drawRestSoon(data);
    keepingPlace(() => {
      if (JSON.stringify(advice.findings) !== JSON.stringify(view.findings))
        showRemedies(advice.findings);
      showOrders(advice);
      showOrderChanges(data.said);
    });
  }
  document.body.dataset.advised = data.revision;
}

async function keepUp() {
  try {
    const status = await request("status");
    const free = () => !session.holding && !session.busy;
    if (status.version !== session.data?.status.version && free()) {
      const data = await request("page");
      if (free()) take(data);
    } else if (session.data && !session.busy) showStatus(status);
  } catch (error) {
    if (session.ended && session.data) showStatus(session.data.status);
    else complain(error);
  } finally {
    setTimeout(keepUp, session.ended ? 10 * POLL_DELAY : POLL_DELAY);
  }
}

function go(offset) {
  const possible = () => session.data[offset < 0 ? "undo" : "redo"];
  undoing = undoing.then(() => possible() && step("go", { offset })).catch(complain);
}

function undoByKey(event) {
  const typing =
    event.target.matches("input:not([type=checkbox], [type=range])") || byId("dialog").open;
  const offset = { z: event.shiftKey ? 1 : -1, y: 1 }[event.key.toLowerCase()];
  if (event.key === "Escape") notify();
  if (!offset || typing || session.holding || !(event.ctrlKey || event.metaKey)) return;
  event.preventDefault();
  go(offset);
}

const presses = {
  "open-orders": () => withForms(listOrders),
  optimise: searchOrStop,
  "search-options": askSearch,
  undo: () => go(-1),
  redo: () => go(1),
  "add-batch": () => withForms(askBatch),
  "rush-order": () => withForms(askRushOrder),
  "mixer-down": () => withForms(askDowntime),
  "set-now": () => withForms(askNow),
  "ask-risk": () => withForms(askRisk),
  release: releasePlan,
};
for (const [id, pressing] of Object.entries(presses))
  byId(id).onclick = (event) => session.data && pressing(event);
Object.assign(session, { draw: drawBoard, drawVerdict });
showTips();
allowDragging();
allowKeys();
allowDropping();
addEventListener("keydown", undoByKey);
addEventListener("resize", () => session.data && drawBoard(session.data));
keepUp();
