// What each mixer is doing at one moment.

import { isUnderWay } from "./marks.js";

export function during(span, second) {
  return Boolean(span) && span[0] <= second && second < (span[1] ?? Infinity);
}

function progress([start, end], second) {
  return (second - start) / (end - start);
}

/** The batches on their way to another mixer. A move that takes no time is shown for a while. */
export function moves(view, second) {
  return view.batches.flatMap((batch) => {
    const source = view.batches[batch.before];
    if (!source?.mixer || !batch.mixer || !batch.mixing || source.mixer === batch.mixer) return [];
    if (isUnderWay(batch) && !source.feeding) return [];
    const brief = Math.min(batch.mixing[0] + view.horizon / 250, batch.mixing[1]);
    const span = source.feeding ?? [batch.mixing[0], brief];
    return during(span, second) ? [{ source, batch, share: progress(span, second) }] : [];
  });
}

/** What each mixer is doing: the words for it, how full it is, and its batch. */
export function mixerStates(view, second) {
  const states = new Map();
  for (const { name, down } of view.mixers) {
    const stopped = down.some((span) => during(span, second));
    states.set(name, {
      words: stopped ? "down" : "idle",
      kind: stopped ? "down" : "idle",
      share: 1,
    });
  }
  for (const [row, start, end, cause] of view.waits) {
    const batch = view.batches[row];
    if (!during([start, end], second)) continue;
    const mixed = batch.mixing !== null && batch.mixing[1] <= second;
    states.set(
      batch.mixer,
      mixed
        ? { words: `${batch.name} ${cause}`, share: 1, batch }
        : { ...states.get(batch.mixer), words: cause },
    );
  }
  for (const [name, end] of view.looseCleanings)
    if (second < end) states.set(name, { words: "cleaning", kind: "cleaning", share: 1 });
  for (const batch of view.batches) {
    if (during(batch.cleaning, second))
      states.set(batch.mixer, { words: "cleaning", kind: "cleaning", share: 1 });
    if (during(batch.mixing, second)) {
      const feeding = view.batches[batch.before]?.feeding;
      const share = during(feeding, second) ? progress(feeding, second) : 1;
      const words = `${batch.name} ${batch.step ?? "mixing"} ${batch.product}`;
      states.set(batch.mixer, { words, share, batch });
    }
    if (during(batch.resting, second))
      states.set(batch.mixer, { words: `${batch.name} resting`, kind: "resting", share: 1, batch });
    if (during(batch.feeding, second)) {
      const words = `${batch.name} to ${view.batches[batch.after].mixer || "its next step"}`;
      states.set(batch.mixer, { words, share: 1 - progress(batch.feeding, second), batch });
    }
    if (during(batch.pumping, second)) {
      const share = Math.min(
        1,
        (batch.pumping[1] - second) / (batch.pumping[1] - batch.pumping[0] - batch.flush),
      );
      states.set(batch.mixer, {
        words: `${batch.name} pumping ${batch.product}`,
        share,
        batch,
        flowing: true,
      });
    }
  }
  for (const { name, down } of view.mixers) {
    const state = states.get(name);
    if (state.kind !== "down" && down.some((span) => span[2] === "pause" && during(span, second)))
      states.set(name, { ...state, words: `paused: ${state.words}`, flowing: false });
  }
  return states;
}
