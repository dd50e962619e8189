// The dialog that sets "now", and takes what really happened.

import { bullets, html } from "../../reports/page/assets/dom.js";
import { isUnderWay, rowName } from "../../reports/page/assets/marks.js";
import { timeText } from "../../reports/page/assets/time.js";
import { uploaded, withSettlement } from "./files.js";
import {
  Dialog,
  fileButton,
  labelled,
  menuInput,
  messageList,
  textInput,
  tickInput,
  timeHint,
  valuesIn,
  withoutEmpty,
} from "./forms.js";
import { button } from "./session.js";

/** A menu whose values are fields of a report. It keeps one that it does not list. */
function subjectMenu(title, options, known, keys) {
  const own = Object.fromEntries(
    keys.filter((key) => key in known).map((key) => [key, known[key]]),
  );
  const listed = options.map(([fields, words]) => [JSON.stringify(fields), words]);
  const value = Object.keys(own).length ? JSON.stringify(own) : undefined;
  if (value && !listed.some(([key]) => key === value))
    listed.unshift([value, Object.values(own).join(", ")]);
  return labelled(title, menuInput("subject", listed, value));
}

function needed(field) {
  (field.querySelector("input") ?? field).required = true;
  return field;
}

function reportKinds(forms, rows) {
  const text = (known, title, name) => labelled(title, textInput(name, known[name]));
  const menu = (known, title, name, options) =>
    labelled(title, menuInput(name, options, known[name]));
  const times = (known) => [
    text(known, "Started", "start"),
    text(known, "Mixing ends", "mix_end"),
    text(known, "Mixer empty", "end"),
  ];
  const planned = rows.map((batch) => [
    { batch: batch.name, ...(batch.step ? { step: batch.step } : {}) },
    `${rowName(batch)} on ${batch.mixer || "no mixer"}${batch.mixing ? `, ${isUnderWay(batch) ? "under way" : timeText(batch.mixing[0])}` : ""}`,
  ]);
  const stores = [
    ...forms.tanks.map((tank) => [{ tank }, tank]),
    ...forms.packed.map((product) => [{ product }, product]),
  ];
  const orders = new Map(
    forms.orders.map(({ name, product }) => [`${name}: ${product}`, { order: name, product }]),
  );
  const steps = forms.recipes.flatMap(({ name, steps: own }) =>
    own.length
      ? own.map((step) => [{ recipe: name, step }, `${name}: ${step}`])
      : [[{ recipe: name }, name]],
  );
  return {
    Batch: (known) => [
      subjectMenu("Batch", planned, known, ["batch", "step"]),
      times(known),
      menu(known, "On mixer", "mixer", [["", "as planned"], ...forms.mixers]),
      menu(known, "It is", "status", [["", ""], "not started", "scrapped"]),
    ],
    "Unplanned batch": (known) => [
      needed(text(known, "Name", "batch")),
      subjectMenu("Recipe", steps, known, ["recipe", "step"]),
      menu(known, "On mixer", "mixer", forms.mixers),
      times(known),
    ],
    Level: (known) => [
      subjectMenu("Tank or stock", stores, known, ["tank", "product"]),
      needed(text(known, "Level", "level")),
      text(known, "Measured at", "time"),
    ],
    "Pick-up": (known) => [
      subjectMenu(
        "Order",
        [...orders].map(([words, fields]) => [fields, words]),
        known,
        ["order", "product"],
      ),
      menu(known, "Collected", "collected", ["yes", "no"]),
      text(known, "At, or expected", "time"),
      text(known, "Amount, if a part", "amount"),
    ],
    Breakdown: (known) => [
      menu(known, "Mixer", "mixer", forms.mixers),
      text(known, "Down since", "time"),
      needed(text(known, "Until, at a guess", "down_until")),
    ],
  };
}

function kindOf(known) {
  if ("batch" in known) return "recipe" in known ? "Unplanned batch" : "Batch";
  return "order" in known ? "Pick-up" : "down_until" in known ? "Breakdown" : "Level";
}

function reportIn(item) {
  const { subject = "{}", ...values } = valuesIn(item);
  return { ...JSON.parse(subject), ...withoutEmpty(values) };
}

function outlook(trial, settle) {
  const part = (title, lines) =>
    lines?.length > 0 && [html("h3", {}, title), bullets("note", lines)];
  return html(
    "div",
    {},
    messageList("faults", trial.faults, settle),
    messageList("doubts", trial.doubts, settle),
    trial.said &&
      html(
        "p",
        { class: "strong" },
        `${trial.said.words}. ${trial.valid ? "The rest of the plan still runs." : "The rest of the plan no longer holds."}`,
      ),
    trial.said?.remark && html("p", {}, trial.said.remark),
    part("Stops ahead", trial.stops),
    part("Assumed: report what went otherwise", trial.assumed),
    part("Not as the model has it", trial.departures),
    part("Under way then", trial.underWay),
  );
}

/** When `correcting`, the time stays, and the reports are those that were given for it. */
export function askNow(forms, correcting = false, dropped = null) {
  const [list, attached, outcome] = [
    html("ol", { class: "reports" }),
    html("span"),
    html("div", { class: "outlook" }),
  ];
  const kinds = reportKinds(forms, correcting ? forms.followed.rows : forms.rows);
  const now = needed(textInput("now"));
  const inView =
    forms.floorDiffers &&
    !correcting &&
    tickInput("in_view", `The floor has followed the plan in view, not ${forms.floor}`);
  let source = correcting ? forms.followed.source : dropped;
  const action = () => ({
    do: "Follow",
    now: correcting ? null : now.value,
    reports: [...list.children].map(reportIn),
    source,
    in_view: Boolean(valuesIn(form.form).in_view),
  });
  const settle = ({ settlement }) => attach(withSettlement(source, settlement));
  const look = () => {
    outcome.classList.add("stale");
    form.previewSoon(action, (trial) => {
      outcome.replaceChildren(outlook(trial, settle));
      outcome.classList.remove("stale");
    });
  };
  const attach = (file) => {
    source = file;
    attached.replaceChildren(
      ...(file ? [file.name, " ", button("Remove", () => attach(null), { class: "inline" })] : []),
    );
    look();
  };
  const takeFile = (file) => {
    if (source)
      return form.complain(
        `${file.name} was not read, as the form takes one file. Remove ${source.name} first, or type the further reports.`,
      );
    return uploaded(file, "actuals").then(
      (answer) => attach(answer.source),
      (error) => form.refuse(error),
    );
  };
  const add = (kind, known = {}) => {
    const remove = button("×", () => item.remove() ?? look(), {
      "aria-label": "Remove this report",
    });
    const item = html("li", {}, html("div", {}, kinds[kind](known), remove));
    list.append(item);
    return item;
  };
  for (const known of correcting ? forms.followed.reports : []) add(kindOf(known), known);
  const form = new Dialog({
    title: correcting ? `What happened until ${forms.start}` : "Set now, and say what happened",
    body: [
      !correcting && labelled("It is now", now, `The board is at ${forms.start}. ${timeHint()}.`),
      inView,
      html("h3", {}, "What went otherwise than planned"),
      html(
        "p",
        { class: "note" },
        "Fill in only what you know. A time after now is your estimate.",
      ),
      list,
      html(
        "div",
        { class: "tools" },
        Object.keys(kinds).map((kind) =>
          button(`+ ${kind}`, () => add(kind).querySelector("[name]").focus()),
        ),
        fileButton("From a file…", takeFile),
        attached,
      ),
      outcome,
    ],
    words: correcting ? "Correct them" : "Set now",
    action,
    more:
      !correcting &&
      forms.followed &&
      button(`Correct the reports until ${forms.start}`, () => askNow(forms, true)),
    wide: true,
    onDrop: takeFile,
  });
  form.form.addEventListener("input", look);
  form.form.addEventListener("input", () => form.guardEscape());
  attach(source);
}
