// Talking to the server. It decides everything; the page only asks and shows.

import { html } from "../../reports/page/assets/dom.js";

const TOKEN = new URLSearchParams(location.search).get("token");
const TAB = crypto.randomUUID();
const LONGEST_FRAME = 100; // ms
const GONE =
  "The board's server does not answer. Your work is saved: start it again, and open the address that it prints.";

/** While `holding`, as in a drag, the page must not change under the planner's hand. */
export const session = {
  data: null,
  timeline: null,
  holding: false,
  busy: 0,
  draw: null,
  drawVerdict: null,
  ended: false,
};

export class Refusal extends Error {
  constructor(status, { faults, deadlock = false }) {
    super("refused");
    Object.assign(this, { status, faults, deadlock });
  }
}

export function address(path, more = {}) {
  return `/${path}?${new URLSearchParams({ token: TOKEN, ...more })}`;
}

export async function request(path, init = {}, more = {}) {
  const response = await fetch(address(path, more), init).catch(() => null);
  session.ended = response === null || response.status === 403;
  if (session.ended) throw new Refusal(0, { faults: [[GONE]] });
  const answer = await response.json();
  if (!response.ok) throw new Refusal(response.status, answer);
  return answer;
}

export function post(path, body = {}, revision = session.data.revision) {
  return request(path, { method: "POST", body: JSON.stringify({ ...body, revision, tab: TAB }) });
}

const isLatest = (data) => data.status.version >= (session.data?.status.version ?? 0);

export function take(data) {
  if (isLatest(data)) session.draw(data);
}

/** A hidden tab paints no frames. */
function painted() {
  return new Promise((done) => {
    requestAnimationFrame(() => setTimeout(done));
    setTimeout(done, LONGEST_FRAME);
  });
}

export async function refresh() {
  take(await request("page"));
}

/** Takes a step, and shows its result. A refusal is thrown, once the page is up to date. */
export async function step(path, body, revision) {
  session.busy += 1;
  document.body.classList.add("busy");
  try {
    const data = await post(path, body, revision);
    notify();
    if (isLatest(data)) session.drawVerdict(data);
    await painted(); // so that the verdict does not wait for the timeline
    take(data);
  } catch (error) {
    if (error.status === 409) await refresh();
    throw error;
  } finally {
    session.busy -= 1;
    document.body.classList.toggle("busy", session.busy > 0);
  }
}

/** A second press before the first is answered would be for a plan that is gone. */
export function act(action, revision = session.data.revision) {
  if (session.busy) return Promise.resolve();
  return step("act", { action }, revision).catch((error) => {
    if (!error.deadlock) return complain(error);
    const offer = (words, more) => button(words, () => act({ ...action, ...more }, revision));
    notify(error.faults, [
      !action.whole && offer("Take the whole batch there", { whole: true }),
      offer("Move it anyway", { anyway: true }),
    ]);
  });
}

export function complain(error) {
  if (!(error instanceof Refusal)) throw error;
  if (error.status === 409) refresh();
  notify(error.faults);
}

export function button(words, onclick, attributes = {}) {
  return html("button", { type: "button", onclick, ...attributes }, words);
}

/** A message's words, with a button for each thing that can be settled. */
export function phrased(parts, settle) {
  return parts.map((part) =>
    typeof part === "string" ? part : button(part.words, () => settle(part), { class: "inline" }),
  );
}

export function settleInUse({ digest, settlement }) {
  return act({ do: "Settle", digest, settlement });
}

/** Without messages it takes the last notice away. */
export function notify(messages = [], offers = []) {
  const notice = document.getElementById("notice");
  const focused = notice.contains(document.activeElement);
  const close = button(offers.length ? "Leave it" : "Close", () => notify());
  notice.hidden = !messages.length;
  notice.replaceChildren(
    ...messages.map((parts) => html("p", {}, phrased(parts, settleInUse))),
    html("div", { class: "tools" }, offers, close),
  );
  if (offers.length) notice.querySelector("button").focus();
  else if (focused) session.timeline?.chart.focus({ preventScroll: true });
}
