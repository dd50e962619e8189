// The sections that are words and tables: the verdict, findings, orders, batches and what was read.

import { bullets, html, section, table } from "./dom.js";

const MOST_FINDINGS = 500;

function download(view) {
  const name = view.label
    ? `schedule-${view.label.replace(/[^\p{L}\p{N}]+/gu, "-")}.csv`
    : "schedule.csv";
  const address = URL.createObjectURL(new Blob([view.csv], { type: "text/csv" }));
  html("a", { href: address, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(address), 60000);
}

/** The class and the badge of a verdict. */
export function verdictLook({ valid, doubts }) {
  if (!valid) return ["invalid", "!"];
  return doubts.length ? ["doubted", "?"] : ["sure", "✓"];
}

export function showSummary(view, [kind, badge] = verdictLook(view)) {
  const figures = view.figures.map(([title, value, unit, note]) =>
    html(
      "div",
      {},
      html("dt", {}, title),
      html("dd", { class: "value" }, value, html("small", {}, unit)),
      html("dd", { class: "note" }, note),
    ),
  );
  section(
    "summary",
    view.label && html("p", { class: "kind" }, view.label),
    html(
      "div",
      { class: "bar" },
      html(
        "div",
        { class: `verdict ${kind}` },
        html("div", { class: "badge", "aria-hidden": true }, badge),
        html("div", {}, html("h2", {}, view.verdict), html("p", {}, view.detail)),
      ),
      view.csv &&
        html(
          "button",
          {
            type: "button",
            id: "download",
            class: kind === "sure" ? "primary screen" : "screen",
            onclick: () => download(view),
          },
          "Download this schedule",
        ),
    ),
    bullets("doubts", [...view.doubts, ...view.cautions]),
    bullets("note", view.notes),
    html("dl", { class: "figures" }, figures),
  );
}

function showFinding(finding, button, timeline) {
  for (const other of document.querySelectorAll(".finding"))
    other.setAttribute("aria-pressed", other === button);
  const roles = new Map(finding.causes.map((row) => [row, "cause"]));
  if (finding.batch !== null) roles.set(finding.batch, "subject");
  const key = roles.size ? " (Solid outline: the batch. Dashed: what caused it.)" : "";
  timeline.highlight({
    roles,
    words: finding.message + key,
    time: finding.time,
    equipment: [...finding.equipment, finding.subject],
  });
}

/** `beneath` gives what stands under a finding. */
export function showFindings({ findings }, timeline, beneath = () => null) {
  if (!findings.length) return section("findings");
  const items = findings.slice(0, MOST_FINDINGS).map((finding) => {
    const attributes = {
      type: "button",
      class: "finding",
      "aria-pressed": false,
      onclick: (event) => showFinding(finding, event.currentTarget, timeline),
    };
    return html(
      "li",
      {},
      html(
        "button",
        attributes,
        html("b", {}, finding.kind.replace("_", " ")),
        html("span", {}, finding.message),
      ),
      beneath(finding),
    );
  });
  section(
    "findings",
    html("h2", {}, "Findings"),
    html("p", { class: "note screen" }, "Pick one to see it in the timeline."),
    html("ol", { class: items.length > 15 ? "findings tall" : "findings" }, items),
    findings.length > MOST_FINDINGS &&
      html("p", { class: "note" }, `And ${findings.length - MOST_FINDINGS} more, in result.json.`),
  );
}

export function showOrders({ orders }) {
  if (!orders.rows.length) return section("orders");
  const rows = orders.rows.slice(0, MOST_FINDINGS);
  const rest = orders.rows.length - rows.length;
  section(
    "orders",
    html("h2", {}, "Orders"),
    html("div", { class: "tall" }, table({ ...orders, rows })),
    rest > 0 && html("p", { class: "note" }, `And ${rest} more, in schedule.xlsx.`),
  );
}

export function showBatches(view) {
  const rows = view.batches.some((batch) => batch.step) ? "steps" : "batches";
  const details = html("details", {}, html("summary", {}, `All ${rows} (${view.batches.length})`));
  const fill = () => details.children.length === 1 && details.append(table(view.table));
  details.addEventListener("toggle", fill);
  details.open = view.batches.length <= 60;
  if (details.open) fill();
  section("batches", details);
}

export function accountsOf(read) {
  const accounts = read.map(([title, columns, remarks]) =>
    html(
      "div",
      {},
      html("h3", {}, title),
      columns.rows.length ? table(columns) : null,
      bullets("note", remarks),
    ),
  );
  return html("div", { class: "accounts" }, accounts);
}

export function showRead(read, open) {
  if (!read.length) return section("read");
  const details = html("details", {}, html("summary", {}, "What was read"));
  details.append(accountsOf(read));
  details.open = open;
  section("read", details);
}
