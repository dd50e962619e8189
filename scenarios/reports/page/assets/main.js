// Shows one view, which is one replayed schedule, and switches between views.

import { report, showTips } from "./dom.js";
import { Timeline } from "./gantt.js";
import { PlantDrawing } from "./plant.js";
import { showChanges, showPast } from "./replanning.js";
import { showBatches, showFindings, showOrders, showRead, showSummary } from "./sections.js";
import { markPicked, showFront, showRisk, showWhatif } from "./studies.js";
import { showUsage } from "./usage.js";

const PRINT_WIDTH = 1030;

let picked = 0;
let timeline = null;
let drawing = null;

function pickView(index) {
  picked = index;
  const view = report.views[index];
  drawing?.stop();
  showSummary(view);
  showOrders(view);
  timeline = new Timeline(view);
  showFindings(view, timeline);
  showChanges(view, timeline);
  drawing = new PlantDrawing(view, (second) => timeline.setCursor(second));
  showUsage(view, timeline);
  showBatches(view);
  markPicked(picked);
}

function showStudies() {
  if (report.front) showFront(report.front, pickView);
  if (report.past) showPast(report.past);
  if (report.whatif) showWhatif(report.whatif, pickView);
  if (report.risk) showRisk(report.risk, (row) => timeline.pointAt(row));
}

const sheet = document.querySelector("main");
let drawnWidth = sheet.clientWidth;

function redraw() {
  if (sheet.clientWidth === drawnWidth) return;
  drawnWidth = sheet.clientWidth;
  showStudies();
  markPicked(picked);
  timeline.draw();
  drawing.draw();
  showUsage(report.views[picked], timeline);
}

showTips();
showStudies();
showRead(report.read, report.views[0].doubts.length > 0);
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
