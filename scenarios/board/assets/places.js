// Places in the mixers' lists, as the timeline draws them. What comes of a move, the server says.

import { stepsOf } from "../../reports/page/assets/marks.js";

export function barOf(batch) {
  return batch.mixing ?? batch.never ?? [0, 0];
}

export function middleOf(batch) {
  const [start, end] = barOf(batch);
  return (start + end) / 2;
}

/** The rows of a mixer in their order, with those under way first. */
export function rowsOn(view, mixer) {
  const turn = (row) => view.batches[row].turn ?? -1;
  return [...view.batches.keys()]
    .filter((row) => view.batches[row].mixer === mixer)
    .sort((one, other) => turn(one) - turn(other));
}

/** A row that is being moved, and where it would go. */
export class Placing {
  constructor(view, row, whole) {
    Object.assign(this, { view, row, batch: view.batches[row], time: null });
    this.takers = new Map(view.takers[this.batch.takers]);
    this.whole = whole && Boolean(this.batch.step);
    this.mixer = this.batch.mixer;
    this.home = this.queue.filter((own) => view.batches[own].turn < this.batch.turn).length;
    this.place = this.home;
  }

  get carried() {
    const rows = this.whole ? stepsOf(this.view, this.row) : [this.row];
    return rows.filter((own) => this.view.batches[own].turn !== null);
  }

  /** The other rows that it can go between. */
  get queue() {
    const carried = this.carried;
    return rowsOn(this.view, this.mixer).filter(
      (own) => this.view.batches[own].turn !== null && !carried.includes(own),
    );
  }

  get atHome() {
    return this.mixer === this.batch.mixer && this.place === this.home;
  }

  get possible() {
    return this.takers.has(this.mixer);
  }

  toMixer(mixer, second = middleOf(this.batch)) {
    this.mixer = mixer;
    this.place = this.queue.filter((own) => middleOf(this.view.batches[own]) < second).length;
    return this;
  }

  along(places) {
    this.place = Math.min(Math.max(this.place + places, 0), this.queue.length);
    return this;
  }

  /** Where the gap is drawn. */
  get second() {
    if (this.atHome) return this.time ?? barOf(this.batch)[0];
    const [ahead, behind] = [this.place - 1, this.place].map(
      (at) => this.view.batches[this.queue[at]],
    );
    if (behind) return Math.max(barOf(behind)[0], 0);
    return ahead ? (ahead.pumping ?? ahead.feeding ?? barOf(ahead))[1] : 0;
  }

  /** None, if nothing would move. */
  get action() {
    const { row, mixer, whole, atHome } = this;
    if (!this.possible || (atHome && this.time === null && !this.takers.get(mixer))) return null;
    const before = this.queue[this.place] ?? null;
    return { do: "Move", row, mixer, before, time: atHome ? this.time : null, whole };
  }
}
