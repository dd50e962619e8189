// A bar in the planner's hand: the mixers that can take it, where it would go, and what that would do.

import { html, label, line, shortened, svg } from "../../reports/page/assets/dom.js";
import { rowName } from "../../reports/page/assets/marks.js";
import { timeText } from "../../reports/page/assets/time.js";
import { barOf, Placing } from "./places.js";
import { act, post, session } from "./session.js";

const TRIAL_DELAY = 140; // ms of rest

export const hand = { lift: null, picked: null, wholeByDefault: false };

const layer = svg("g", { id: "lifted" });

export function laneHeightOf(view) {
  return view.mixers.length > 16 ? 18 : view.mixers.length > 10 ? 24 : 32;
}

export function speak(words) {
  document.getElementById("spoken").textContent = words;
}

/** What the timeline draws last. */
export function overlayOf(timeline) {
  layer.replaceChildren();
  const batch = timeline.view.batches[hand.picked];
  if (hand.lift) layer.append(...hand.lift.shapes(timeline).flat(3).filter(Boolean));
  else if (batch?.mixer) layer.append(boxOf(timeline, batch, batch.mixer, 0, "chosen"));
  return layer;
}

function boxOf(timeline, batch, mixer, shift, kind) {
  const height = laneHeightOf(timeline.view) - 2;
  const within = (second) =>
    timeline.x(Math.min(Math.max(second + shift, timeline.from), timeline.to));
  const [left, right] = barOf(batch).map(within);
  const box = {
    x: left,
    y: timeline.middles.get(mixer) - height / 2,
    width: Math.max(right - left, 3),
  };
  const fill = timeline.colours.get(batch.product);
  return svg("rect", { ...box, height, rx: 3, class: kind, fill });
}

function recipeTag(words, right, y) {
  const width = 6.6 * words.length + 8;
  const box = { x: right - width, y: y - 7, width, height: 14, rx: 3 };
  return [svg("rect", { ...box, fill: "#fff" }), label(right - 4, y, words, "end")];
}

export function toned(words, better) {
  return html("span", { class: better ? "better" : "worse" }, words);
}

function outcomeOf({ faults, valid, trouble, said }) {
  if (faults) return html("div", {}, toned(faults[0].join(""), false));
  const changes = Object.entries(said.figures).map(([title, change]) => [
    ` ${title} `,
    toned(...change),
    ".",
  ]);
  return html(
    "div",
    {},
    toned(valid ? "It runs." : `It fails: ${trouble}.`, valid),
    changes,
    ` ${said.remark}`,
  );
}

export class Lift extends Placing {
  constructor(row, whole) {
    super(session.data.view, row, whole);
    this.revision = session.data.revision;
    this.shift = 0; // of the bar in the hand, in seconds
    hand.lift = this;
    session.holding = true;
    document.body.classList.add("lifting");
  }

  shapes(timeline) {
    const [height, { left, plotWidth }] = [laneHeightOf(this.view), timeline];
    const lanes = this.view.mixers.map(({ name }) => {
      const [y, recipe] = [timeline.middles.get(name), this.takers.get(name)];
      const kind = !this.takers.has(name) ? "unable" : recipe ? "able other" : "able";
      const box = { x: 0, y: y - height / 2, width: left + plotWidth, height };
      return [
        svg("rect", { ...box, class: kind, "data-mixer": name }),
        recipe && recipeTag(`as ${shortened(recipe, 150)}`, left + plotWidth - 2, y),
      ];
    });
    const [x, y] = [timeline.x(this.second), timeline.middles.get(this.mixer)];
    const ghosts = this.carried.map((row) => {
      const batch = this.view.batches[row];
      return boxOf(
        timeline,
        batch,
        row === this.row ? this.mixer : batch.mixer,
        this.shift,
        "carried",
      );
    });
    const caret =
      this.possible && x >= left && line(x, y - height / 2 - 3, x, y + height / 2 + 3, "caret");
    return [lanes, ghosts, caret];
  }

  get words() {
    const what = this.whole ? `All of ${this.batch.name}` : rowName(this.batch);
    if (!this.possible) return `${this.mixer} cannot take ${rowName(this.batch)}`;
    if (this.atHome)
      return this.time === null ? `${what} stays` : `${what}: not before ${timeText(this.time)}`;
    const next = this.view.batches[this.queue[this.place]];
    const recipe = this.takers.get(this.mixer);
    return `${what} to ${this.mixer}, ${next ? `before ${next.name}` : "last"}${recipe ? `, as ${recipe}` : ""}`;
  }

  /** `point` is where on the screen its words go. */
  show(point) {
    this.point = point;
    overlayOf(session.timeline);
    const asked = JSON.stringify(this.action);
    if (asked !== this.asked) {
      [this.asked, this.outcome] = [asked, html("div")];
      clearTimeout(this.timer);
      if (this.action) this.timer = setTimeout(() => this.attempt(), TRIAL_DELAY);
    }
    const ghost = document.getElementById("ghost");
    ghost.replaceChildren(html("b", {}, this.words), this.outcome);
    ghost.hidden = false;
    ghost.style.left = `${Math.max(4, Math.min(point[0] + 14, innerWidth - ghost.offsetWidth - 8))}px`;
    ghost.style.top = `${Math.min(point[1] + 20, innerHeight - ghost.offsetHeight - 4)}px`;
  }

  async attempt() {
    const asked = this.asked;
    const trial = await post("try", { action: this.action }, this.revision).catch(() => null);
    if (!trial || hand.lift !== this || asked !== this.asked) return;
    this.outcome = outcomeOf(trial);
    this.show(this.point);
    speak(`${this.words}. ${this.outcome.textContent}`);
  }

  async drop() {
    const action = this.action;
    this.end();
    if (action) await act(action, this.revision);
    overlayOf(session.timeline);
  }

  cancel() {
    this.end();
    overlayOf(session.timeline);
    speak("Nothing was moved.");
  }

  end() {
    clearTimeout(this.timer);
    hand.lift = null;
    session.holding = false;
    document.body.classList.remove("lifting");
    document.getElementById("ghost").hidden = true;
  }
}
