// Releasing the plan in view.

import { bullets, html } from "../../reports/page/assets/dom.js";
import { Dialog, tickInput } from "./forms.js";
import { address, complain, post, refresh, session } from "./session.js";

export function releasedFiles({ folder, files }) {
  const links = files.map((name) =>
    html("a", { href: address("released", { name }), download: name }, name),
  );
  return [
    html("p", { class: "note folder" }, folder),
    html("div", { class: "tools links" }, links),
  ];
}

function askConfirmation({ verdict, concerns, mark }, revision) {
  const tick = tickInput("sure", "I have read these, and release the plan all the same.");
  const form = new Dialog({
    title: verdict,
    body: [
      bullets("doubts", concerns.slice(0, 200)),
      concerns.length > 200 && html("p", {}, `And ${concerns.length - 200} more.`),
    ],
    more: tick,
    words: "Release anyway",
    submit: () => sendRelease(revision, mark),
    wide: true,
    bound: true,
  });
  form.button.disabled = true;
  tick.firstChild.focus();
  tick.firstChild.onchange = () => {
    form.button.disabled = !tick.firstChild.checked;
  };
}

async function sendRelease(revision, confirmed = "") {
  const answer = await post("release", { confirmed }, revision);
  if (answer.concerns) return askConfirmation(answer, revision);
  await refresh();
  const said = confirmed
    ? "You confirmed its findings and doubts, and the files say so."
    : answer.verdict;
  new Dialog({
    title: "Released",
    body: [
      html("p", {}, `It was replayed in the SimPy model. ${said}`),
      bullets("doubts", answer.cautions),
      releasedFiles(answer.release),
    ],
  });
}

export async function releasePlan({ currentTarget }) {
  if (currentTarget.dataset.working) return;
  Object.assign(currentTarget, { textContent: "Releasing…" }).dataset.working = "yes";
  await sendRelease(session.data.revision).catch(complain);
  Object.assign(currentTarget, { textContent: "Release" }).dataset.working = "";
}
