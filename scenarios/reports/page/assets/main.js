// Shows one view, which is one replayed schedule, and switches between views.

import { bullets, html, report, section, showTips, table } from "./dom.js";
import { Timeline } from "./gantt.js";
import { rowName } from "./marks.js";
import { PlantDrawing } from "./plant.js";
import { showChanges, showPast } from "./replanning.js";
import { showFront, showRisk, showWhatif } from "./studies.js";
import { showUsage } from "./usage.js";

const MOST_FINDINGS = 500;
const PRINT_WIDTH = 1030;

let picked = 0;
let timeline = null;
let drawing = null;

function download(view) {
  const name = view.label
    ? `schedule-${view.label.replace(/[^\p{L}\p{N}]+/gu, "-")}.csv`
    : "schedule.csv";
  const address = URL.createObjectURL(new Blob([view.csv], { type: "text/csv" }));
  html("a", { href: address, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(address), 60000);
}

function showSummary(view) {
  const [kind, badge] = !view.valid
    ? ["invalid", "!"]
    : view.doubts.length
      ? ["doubted", "?"]
      : ["sure", "✓"];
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

function showFinding(finding, button) {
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

function showFindings({ findings }) {
  if (!findings.length) return section("findings");
  const items = findings.slice(0, MOST_FINDINGS).map((finding) => {
    const attributes = {
      type: "button",
      class: "finding",
      "aria-pressed": false,
      onclick: (event) => showFinding(finding, event.currentTarget),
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

function showOrders({ orders }) {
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

function showBatches(view) {
  const rows = view.batches.some((batch) => batch.step) ? "steps" : "batches";
  const details = html("details", {}, html("summary", {}, `All ${rows} (${view.batches.length})`));
  const fill = () => details.children.length === 1 && details.append(table(view.table));
  details.addEventListener("toggle", fill);
  details.open = view.batches.length <= 60;
  if (details.open) fill();
  section("batches", details);
}

function showRead() {
  const accounts = report.read.map(([title, columns, remarks]) =>
    html(
      "div",
      {},
      html("h3", {}, title),
      columns.rows.length ? table(columns) : null,
      bullets("note", remarks),
    ),
  );
  if (!accounts.length) return;
  const details = html("details", {}, html("summary", {}, "What was read"));
  details.append(html("div", { class: "accounts" }, accounts));
  details.open = report.views[0].doubts.length > 0;
  section("read", details);
}

function markPicked() {
  for (const choice of document.querySelectorAll("#front [data-choice], #whatif [data-choice]")) {
    const chosen = Number(choice.dataset.choice) === picked;
    choice.classList.toggle("picked", chosen);
    choice.querySelector("button")?.setAttribute("aria-pressed", chosen);
  }
}

function pickView(index) {
  picked = index;
  const view = report.views[index];
  drawing?.stop();
  showSummary(view);
  showOrders(view);
  showFindings(view);
  timeline = new Timeline(view);
  showChanges(view, timeline);
  drawing = new PlantDrawing(view, (second) => timeline.setCursor(second));
  showUsage(view, timeline);
  showBatches(view);
  markPicked();
}

function showBatch(row) {
  const batch = report.views[picked].batches[row];
  timeline.highlight({
    roles: new Map([[row, "subject"]]),
    words: `${rowName(batch)} on ${batch.mixer}, as planned.`,
  });
}

function showStudies() {
  if (report.front) showFront(report.front, pickView);
  if (report.past) showPast(report.past);
  if (report.whatif) showWhatif(report.whatif, pickView);
  if (report.risk) showRisk(report.risk, showBatch);
}

const sheet = document.querySelector("main");
let drawnWidth = sheet.clientWidth;

function redraw() {
  if (sheet.clientWidth === drawnWidth) return;
  drawnWidth = sheet.clientWidth;
  showStudies();
  markPicked();
  timeline.draw();
  drawing.draw();
  showUsage(report.views[picked], timeline);
}

showTips();
showStudies();
showRead();
pickView(0);
addEventListener("resize", redraw);
addEventListener("beforeprint", () => {
  sheet.style.width = `${PRINT_WIDTH}px`;
  redraw();
});
addEventListener("afterprint", () => {
  sheet.style.width = "";
  redraw();
});
