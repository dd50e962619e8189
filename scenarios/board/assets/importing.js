// An order export: what was read, the doubts, and a menu for each column.

import { bullets, html, table } from "../../reports/page/assets/dom.js";
import { uploaded, withSettlement } from "./files.js";
import { askNow } from "./following.js";
import {
  Dialog,
  labelled,
  menuInput,
  messageList,
  textInput,
  tickInput,
  withForms,
} from "./forms.js";
import { button, complain, notify } from "./session.js";

function columnTable({ columns, fields }, settle) {
  if (!columns.length) return null;
  const rows = columns.map(({ header, label: title, field, examples }, place) => {
    const known = fields.map(([name]) => name);
    const options = [
      ["ignore", "not read"],
      ...known,
      ...(field && !known.includes(field) ? [field] : []),
    ];
    const menu = menuInput("", options, field || "ignore");
    Object.assign(menu, {
      id: `column-${place}`,
      disabled: !header,
      className: field ? "read" : "",
    });
    for (const [name, help] of fields)
      [...menu.options].find((own) => own.value === name).title = help;
    menu.setAttribute("aria-label", `Read ${title} as`);
    menu.onchange = () => settle({ what: "column", value: header, field: `orders.${menu.value}` });
    return [title, html("span", { class: "note" }, examples.join("; ")), menu];
  });
  return table({ header: ["column", "holds", "read as"], rows, numeric: [] });
}

function settingFields(source, { sheets, sheet }, settle) {
  const given = (what) => source.settled.find((own) => own.what === what)?.value ?? "";
  const text = (what, example) => textInput(what, given(what), example);
  const menu = (what, ...options) =>
    menuInput(what, [["", "as the file shows"], ...options], given(what));
  const fields = html(
    "div",
    { class: "fields" },
    sheets.length > 1 &&
      labelled("Sheet", menuInput("sheet", ["", ...sheets], given("sheet") || sheet)),
    labelled("Time of day, for a date without one", text("due_time", "such as 16:00")),
    labelled("03/04 is", menu("date_order", ["day first", "3 April"], ["month first", "4 March"])),
    labelled("Decimal mark", menu("decimal_mark", "comma", "point")),
    labelled(
      "Hidden rows",
      menuInput("hidden_rows", [["", "in doubt"], "read", "skip"], given("hidden_rows")),
    ),
    labelled("Statuses that count", text("open_statuses", "word, word")),
    labelled("Statuses that are skipped", text("closed_statuses", "word, word")),
    tickInput(
      "skip_other_goods",
      "Skip lines for goods that the plant does not make",
      Boolean(given("skip_other_goods")),
    ),
  );
  for (const input of fields.querySelectorAll("[name]")) {
    input.id = `setting-${input.name}`;
    const value = () =>
      input.type === "checkbox" ? (input.checked ? "yes" : "") : input.value.trim();
    input.onchange = () => settle({ what: input.name, value: value() });
    // Enter is to show what comes of it, not yet to use the orders.
    input.addEventListener("keydown", (event) => {
      if (event.key !== "Enter") return;
      event.preventDefault();
      input.onchange();
    });
  }
  return fields;
}

export function showExport({ source: given, replaces = true }) {
  let source = given;
  const [head, columns, settings, outcome] = [0, 1, 2, 3].map(() => html("div"));
  const way = menuInput("way", [
    ["replace", "Replace the orders"],
    ["add", "Add to the orders"],
  ]);
  way.value = replaces ? "replace" : "add";
  way.setAttribute("aria-label", "What the file is");
  const action = () => ({ do: "UseOrders", source, replaces: way.value === "replace" });
  const form = new Dialog({
    title: `Orders from ${source.name}`,
    body: [head, html("div", { class: "columns" }, html("div", {}, columns, settings), outcome)],
    words: "Use these orders",
    action,
    more: way,
    wide: true,
  });
  const settle = (settlement) => {
    source = withSettlement(source, settlement);
    look();
  };
  const forgettable = (code) => {
    const forget = () => {
      source = { ...source, settled: source.settled.filter((own) => own !== code) };
      look();
    };
    const words = `“${code.value}” is read as ${code.field}. `;
    return html("p", { class: "note" }, words, button("Forget that", forget, { class: "inline" }));
  };
  const show = (trial) => {
    const focused = document.activeElement.id || form.lastFocused;
    const press = ({ settlement }) => {
      settings.replaceChildren();
      settle(settlement);
    };
    const doubts = trial.doubts?.length;
    const title = trial.faults
      ? "It cannot be read yet."
      : `${trial.headline}. ${doubts ? "In doubt:" : "No doubts."}`;
    head.replaceChildren(
      html(
        "div",
        {},
        html("p", { class: "strong" }, title),
        messageList("faults", trial.faults, press),
        messageList("doubts", trial.doubts, press),
      ),
    );
    columns.replaceChildren(columnTable(trial, settle) ?? "");
    if (!settings.firstChild) settings.append(settingFields(source, trial, settle));
    const remarks = (trial.read ?? []).flatMap(([said, , own]) => [said, ...own]);
    outcome.replaceChildren(
      html(
        "div",
        {},
        bullets("note", [...remarks, trial.said?.remark].filter(Boolean)),
        source.settled.filter(({ what }) => what === "code").map(forgettable),
        trial.orders && table(trial.orders),
      ),
    );
    form.button.disabled = Boolean(trial.faults);
    if (!form.form.contains(document.activeElement))
      (document.getElementById(focused) ?? way).focus();
  };
  const look = () => form.preview(action(), show);
  form.form.addEventListener("focusin", (event) => {
    form.lastFocused = event.target.id;
  });
  way.onchange = look;
  form.button.disabled = true;
  head.append("Reading…");
  look();
}

export function importOrders(file) {
  return uploaded(file, "orders").then(
    ({ source, released }) =>
      released
        ? withForms((forms) => askNow(forms, false, { ...source, settled: [] }))
        : showExport({ source }),
    (error) => {
      document.getElementById("dialog").close();
      complain(error);
    },
  );
}

/** A file may be dropped anywhere. It is an order export, unless it or the dialog says otherwise. */
export function allowDropping() {
  const hasFiles = (event) => event.dataTransfer.types.includes("Files");
  addEventListener("dragover", (event) => {
    if (!hasFiles(event)) return;
    event.preventDefault();
    document.body.classList.add("dropping");
  });
  addEventListener("dragleave", () => document.body.classList.remove("dropping"));
  addEventListener("drop", (event) => {
    if (!hasFiles(event)) return;
    event.preventDefault();
    document.body.classList.remove("dropping");
    const { open, owner } = document.getElementById("dialog");
    const { files } = event.dataTransfer;
    const tooMany = `${files.length} files were dropped, and none was read. Drop one at a time.`;
    if (files.length === 1) ((open && owner.onDrop) || importOrders)(files[0]);
    else if (open) owner.complain(tooMany);
    else notify([[tooMany]]);
  });
}
