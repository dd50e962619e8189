// Moving a bar with the pointer. A drag that begins beside the bars still moves the timeline.

import { hand, Lift, laneHeightOf } from "./lifting.js";
import { barOf } from "./places.js";
import { notify, session } from "./session.js";

const LEAST_DRAG = 5; // pixels
const EDGE = 36; // pixels from the pane's edge, within which it scrolls
const SNAPS = [60, 300, 900, 1800, 3600]; // seconds

let press = null;

/** The nearest mixer's lane, and how far the pointer is outside it. */
function laneAt(clientY) {
  const { timeline } = session;
  const y = clientY - timeline.chart.lastChild.getBoundingClientRect().top;
  const away = ({ name }) => Math.abs(timeline.middles.get(name) - y);
  const nearest = timeline.view.mixers.reduce((best, own) => (away(own) < away(best) ? own : best));
  return [nearest.name, away(nearest) - laneHeightOf(timeline.view) / 2];
}

function pressed(event) {
  // A pause is drawn over the work that it holds up.
  const beneath = document.elementsFromPoint(event.clientX, event.clientY);
  const row = Number(beneath.find((own) => own.matches("[data-row]:not(.waiting)"))?.dataset.row);
  const batch = session.data.view.batches[row];
  if (!batch || event.button !== 0 || event.target.closest(".axis")) return;
  const [mixer, outside] = laneAt(event.clientY);
  if (mixer !== batch.mixer || outside > 1 || session.busy) return;
  event.stopPropagation();
  hand.lift?.cancel();
  press = { row, event, last: event, second: session.timeline.secondAt(event) };
  session.holding = true;
  session.timeline.chart.setPointerCapture(event.pointerId);
}

function dragged(event) {
  if (!press) return;
  press.last = event;
  const [across, down] = ["clientX", "clientY"].map((axis) => event[axis] - press.event[axis]);
  if (!hand.lift && Math.hypot(across, down) < LEAST_DRAG) return;
  const { timeline } = session;
  const batch = timeline.view.batches[press.row];
  if (batch.turn === null) {
    letGo();
    return notify([
      [`${batch.name} has begun there, and stays. Under “Set now” you can correct its times.`],
    ]);
  }
  const whole = event.shiftKey !== hand.wholeByDefault && Boolean(batch.step);
  if (hand.lift?.whole !== whole) {
    if (!hand.lift) press.scroller = setInterval(scrollAtEdges, 30);
    hand.lift?.end();
    new Lift(press.row, whole);
  }
  const [lift, second] = [hand.lift, timeline.secondAt(event)];
  const [mixer, outside] = laneAt(event.clientY);
  const pixel = (timeline.to - timeline.from) / timeline.plotWidth;
  const snap = SNAPS.find((seconds) => seconds >= 2 * pixel) ?? SNAPS.at(-1);
  lift.shift = second - press.second;
  // It is the bar that counts, at whichever of its parts it was taken.
  const [start, end] = barOf(batch);
  lift.toMixer(mixer, Math.min(Math.max(press.second, start), end) + lift.shift);
  const shifted = batch.mixing && Math.abs(lift.shift) >= LEAST_DRAG * pixel;
  lift.time = shifted ? Math.max(0, Math.round((start + lift.shift) / snap) * snap) : null;
  const pane = document.getElementById("wide").getBoundingClientRect();
  if (outside > 40 || event.clientX > pane.right)
    Object.assign(lift, { mixer: batch.mixer, place: lift.home, time: null });
  lift.show([event.clientX, event.clientY]);
}

function scrollAtEdges() {
  const pane = document.getElementById("wide");
  const [{ top, bottom }, y] = [pane.getBoundingClientRect(), press.last.clientY];
  const [before, moved] = [pane.scrollTop, y - press.event.clientY];
  pane.scrollTop +=
    y > bottom - EDGE && moved > EDGE / 2 ? 10 : y < top + EDGE && moved < 0 ? -10 : 0;
  if (pane.scrollTop !== before) dragged(press.last);
}

function letGo() {
  clearInterval(press?.scroller);
  press = null;
  session.holding = false;
}

function released(event) {
  if (!press) return;
  event.stopPropagation();
  const { row } = press;
  letGo();
  if (hand.lift) hand.lift.drop();
  else session.timeline.pick(row);
}

function abandoned() {
  if (!press) return;
  letGo();
  hand.lift?.cancel();
}

export function allowDragging() {
  const holder = document.getElementById("timeline");
  holder.addEventListener("pointerdown", pressed, true);
  holder.addEventListener("pointermove", dragged, true);
  holder.addEventListener("pointerup", released, true);
  holder.addEventListener("pointercancel", abandoned, true);
  addEventListener("keydown", (event) => event.key === "Escape" && abandoned(), true);
}
