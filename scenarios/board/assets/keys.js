// The timeline by keyboard: arrows pick a bar, Enter lifts it, arrows carry it, and Enter drops it.

import { rowName } from "../../reports/page/assets/marks.js";
import { spanText } from "../../reports/page/assets/time.js";
import { hand, Lift, speak } from "./lifting.js";
import { barOf, middleOf, rowsOn } from "./places.js";
import { act, session } from "./session.js";

const ALONG = { ArrowLeft: -1, ArrowRight: 1 };
const ACROSS = { ArrowUp: -1, ArrowDown: 1 };

export function isPinned(batch) {
  return (batch.marks ?? []).includes("pinned");
}

function nextMixer(view, mixer, way, fits) {
  const names = view.mixers.map(({ name }) => name);
  const at = names.indexOf(mixer);
  return (way > 0 ? names.slice(at + 1) : names.slice(0, at).reverse()).find(fits) ?? mixer;
}

/** Returns its place on the screen. */
function bringIntoView(mixer, second) {
  const { timeline } = session;
  const span = timeline.to - timeline.from;
  if (second < timeline.from || second > timeline.to) timeline.show(second - span / 2, span);
  const pane = document.getElementById("wide");
  const chart = () => timeline.chart.lastChild.getBoundingClientRect();
  const [{ top, bottom }, y] = [
    pane.getBoundingClientRect(),
    chart().top + timeline.middles.get(mixer),
  ];
  pane.scrollTop += Math.min(0, y - top - 60) + Math.max(0, y - bottom + 80);
  return [chart().left + timeline.x(second), chart().top + timeline.middles.get(mixer)];
}

function neighbour(view, key) {
  const batch = view.batches[hand.picked];
  if (!batch?.mixer) return view.mixers.flatMap(({ name }) => rowsOn(view, name))[0];
  if (key in ALONG) {
    const rows = rowsOn(view, batch.mixer);
    return rows[rows.indexOf(hand.picked) + ALONG[key]] ?? hand.picked;
  }
  const mixer = nextMixer(view, batch.mixer, ACROSS[key], (name) => rowsOn(view, name).length);
  const away = (row) => Math.abs(middleOf(view.batches[row]) - middleOf(batch));
  return rowsOn(view, mixer).reduce((best, row) => (away(row) < away(best) ? row : best));
}

function pickNeighbour(key) {
  const { view } = session.data;
  const row = neighbour(view, key);
  if (row === undefined) return;
  const batch = view.batches[row];
  session.timeline.pick(row);
  bringIntoView(batch.mixer, middleOf(batch));
  const when = batch.mixing ? spanText(...batch.mixing) : "never runs";
  speak(`${rowName(batch)}, ${batch.product}, on ${batch.mixer}, ${when}`);
}

function carry(lift, key) {
  if (key in ALONG) lift.along(ALONG[key]);
  if (key in ACROSS) {
    const mixer = nextMixer(lift.view, lift.mixer, ACROSS[key], (name) => lift.takers.has(name));
    if (mixer !== lift.mixer) lift.toMixer(mixer, middleOf(lift.batch) + lift.shift - 1);
  } else lift.shift = lift.second - barOf(lift.batch)[0];
  lift.show(bringIntoView(lift.mixer, lift.second));
  speak(lift.words);
}

/** Whether the key means something here. */
function obey({ key, shiftKey }) {
  const [lift, row] = [hand.lift, hand.picked];
  const [arrow, enter] = [key in ALONG || key in ACROSS, key === "Enter" || key === " "];
  const batch = session.data.view.batches[row];
  if (lift && arrow) carry(lift, key);
  else if (lift && enter) lift.drop();
  else if (lift && key === "Escape") lift.cancel();
  else if (lift) return false;
  else if (arrow && !shiftKey) pickNeighbour(key);
  else if (!batch || batch.turn === null || session.busy) return false;
  else if (enter) carry(new Lift(row, shiftKey !== hand.wholeByDefault), "");
  else if (key === "Delete" || key === "Backspace") act({ do: "Remove", row });
  else if (key.toLowerCase() === "p") act({ do: "Pin", row, pinned: !isPinned(batch) });
  else return false;
  return true;
}

export function allowKeys() {
  const holder = document.getElementById("timeline");
  const heard = (event) => {
    if (event.target.id !== "gantt" || event.ctrlKey || event.metaKey || event.altKey) return;
    if (!obey(event)) return;
    event.preventDefault();
    event.stopPropagation();
  };
  holder.addEventListener("keydown", heard, true);
  holder.addEventListener("focusout", () => hand.lift?.cancel());
}
