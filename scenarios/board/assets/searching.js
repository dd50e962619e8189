// Starting and stopping a search or a risk study, and the line of what goes on meanwhile.

import { html } from "../../reports/page/assets/dom.js";
import { Dialog, labelled, menuInput, textInput, tickInput } from "./forms.js";
import { act, button, complain, notify, post, Refusal, session } from "./session.js";

const LIMITS = [
  [5, "5 seconds"],
  [30, "30 seconds"],
  [120, "2 minutes"],
  [600, "10 minutes"],
];

const wishes = { search: { seconds: 30, few_changes: true }, risk: null };
export const awaited = { risk: false };

let running = null;
let bannersShown = "";

function searchWords() {
  return session.data.past ? "Replan" : "Optimise";
}

async function beginSearch() {
  showStatus(await post("search", { wish: wishes.search }));
  notify();
}

export function askSearch() {
  const [wish, following] = [wishes.search, Boolean(session.data.past)];
  const submit = ({ seconds, most_changes = "", ...rest }) => {
    if (!/^\d{0,9}$/.test(most_changes))
      throw new Refusal(400, {
        faults: [[`Most changes: '${most_changes}' is not a whole number.`]],
      });
    wishes.search = {
      ...wish,
      ...rest,
      seconds: Number(seconds),
      most_changes: most_changes ? Number(most_changes) : null,
    };
    return beginSearch();
  };
  new Dialog({
    title: searchWords(),
    body: [
      html(
        "p",
        { class: "note" },
        "It starts from the plan in view and keeps your pins. You can stop it at any time.",
      ),
      html(
        "div",
        { class: "fields" },
        labelled("Search for at most", menuInput("seconds", LIMITS, wish.seconds)),
        labelled(
          "Confidence",
          textInput("confidence", wish.confidence),
          "Such as 90%: each due time holds in that share of runs with varying times",
        ),
        following && [
          labelled(
            "Leave alone the next",
            textInput("freeze", wish.freeze),
            "Such as 30 min or 1 h",
          ),
          labelled(
            "Most changes",
            textInput("most_changes", wish.most_changes ?? ""),
            "Rows that may get another mixer or turn",
          ),
          tickInput(
            "few_changes",
            "Keep the changes few. Untick it to plan a new day.",
            wish.few_changes,
          ),
        ],
      ),
    ],
    words: searchWords(),
    submit,
  });
}

export function searchOrStop() {
  if (running?.kind === "search") post("stop").then(showStatus, complain);
  else if (session.data.past) askSearch();
  else beginSearch().catch(complain);
}

export function askRisk({ variability, varies }) {
  const percent = (share) => (share ? `${Number((100 * share).toFixed(2))}%` : "");
  const usual = varies
    ? { mixing: percent(variability.mixing), cleaning: percent(variability.cleaning) }
    : { mixing: "10%", cleaning: "20%" };
  const wish = wishes.risk ?? usual;
  const whose = varies
    ? "These are the plant's own figures."
    : "The plant's file has no such figures, so these are only examples.";
  new Dialog({
    title: "The risk of this plan",
    body: [
      html(
        "p",
        { class: "note" },
        `It is replayed 1,000 times with varying times. ${wishes.risk ? "" : whose}`,
      ),
      html(
        "div",
        { class: "fields" },
        labelled("Spread of mixing times", textInput("mixing", wish.mixing)),
        labelled("Spread of cleaning times", textInput("cleaning", wish.cleaning)),
        labelled(
          "Time between breakdowns",
          textInput("mtbf", wish.mtbf),
          "Such as 40 h. Empty: as in the plant's file",
        ),
        labelled("Time to repair", textInput("mttr", wish.mttr), "Such as 45 min"),
      ),
    ],
    words: "Work out the risk",
    submit: async (values) => {
      showStatus(await post("risk", { wish: values }));
      [wishes.risk, awaited.risk] = [values, true];
    },
  });
}

function banners({ compiling, changed }) {
  const banner = (kind, ...content) => html("div", { class: `banner ${kind}` }, content);
  if (session.ended)
    return [
      banner(
        "ended",
        "The board's server has ended. Your work is saved: start it again, and open the address that it prints.",
      ),
    ];
  const files = changed.map(([role, name]) =>
    banner(
      "changed",
      html("span", {}, `${name} has changed on disk.`),
      button("Read it again", () => act({ do: "ReadAgain", role })),
      button("Go on without", () => post("pass-over", { role }).then(showStatus, complain)),
    ),
  );
  const words =
    "Compiling the search, for up to a minute. This is done once. You can work meanwhile, and a search starts when it is done.";
  return compiling ? [...files, banner("compiling", words)] : files;
}

export function showStatus(status) {
  running = session.ended ? null : status.job;
  const [optimise, bar] = ["optimise", "progress"].map((id) => document.getElementById(id));
  const searching = running?.kind === "search";
  optimise.textContent = !searching ? searchWords() : running.stopping ? "Stopping…" : "Stop";
  optimise.classList.toggle("primary", searching || !session.data.view.valid);
  document.body.dataset.job = running?.kind ?? "";
  bar.hidden = !running;
  if (running?.fraction && !status.compiling) bar.value = running.fraction;
  else bar.removeAttribute("value");
  const key = JSON.stringify([session.ended, status.compiling, status.changed]);
  if (key === bannersShown || session.holding) return;
  bannersShown = key;
  document.getElementById("banners").replaceChildren(...banners(status));
}
