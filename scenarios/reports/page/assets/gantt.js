// The timeline: a Gantt chart above the tank levels, on one time axis that zooms and pans.

import { canvas, html, label, line, roomIn, section, shortened, svg } from "./dom.js";
import { drawBars, drawStore, laneGroups } from "./lanes.js";
import { DOWNTIME, legend } from "./marks.js";
import { timeTicks } from "./time.js";

const HEADING = 26;
const SHORTEST_SPAN = 120;

export class Timeline {
  constructor(view) {
    this.view = view;
    this.groups = laneGroups(view);
    this.colours = new Map(view.colours);
    this.whole = 1.02 * view.horizon;
    [this.from, this.to] = [0, this.whole];
    this.focus = null;
    this.now = null;
    this.callout = html("p", { class: "callout", hidden: "" });
    this.chart = html("div", {
      class: "chart",
      id: "gantt",
      tabindex: 0,
      role: "group",
      "aria-label": "Timeline. Plus and minus zoom, and the arrow keys move.",
    });
    const tool = (words, action) => html("button", { type: "button", onclick: action }, words);
    const made = new Set(view.batches.map((batch) => batch.product));
    const effects = new Set(view.mixers.flatMap(({ down }) => down.map((span) => span[2])));
    this.section = section(
      "timeline",
      html(
        "div",
        { class: "bar" },
        html("h2", {}, "Timeline"),
        html(
          "div",
          { class: "tools" },
          tool("Zoom in", () => this.zoom(0.5)),
          tool("Zoom out", () => this.zoom(2)),
          tool("Show all", () => this.reset()),
        ),
      ),
      legend([
        ["mixing", "mixing"],
        ["pumping", "pumping"],
        ["cleaning", "cleaning"],
        ["waiting", "waiting"],
        ...[...effects].map((effect) => DOWNTIME[effect]),
      ]),
      legend(
        view.colours
          .filter(([name]) => made.has(name))
          .slice(0, 40)
          .map(([name, colour]) => [name, "mixing", colour]),
      ),
      this.callout,
      this.chart,
      html(
        "p",
        { class: "note screen" },
        "Point at a bar for details. Drag to move, and hold Ctrl while scrolling to zoom. With the keyboard: +, −, ← and →. A triangle marks a pick-up, and a red line shows how late it is.",
      ),
    );
    this.listen();
    this.draw();
  }

  listen() {
    const keys = {
      "+": () => this.zoom(0.5),
      "=": () => this.zoom(0.5),
      "-": () => this.zoom(2),
      ArrowLeft: () => this.pan(-0.2),
      ArrowRight: () => this.pan(0.2),
      Escape: () => this.reset(),
    };
    this.chart.addEventListener("keydown", (event) => {
      if (!keys[event.key] || event.ctrlKey || event.metaKey || event.altKey) return;
      event.preventDefault();
      keys[event.key]();
    });
    this.chart.addEventListener(
      "wheel",
      (event) => {
        if (!event.ctrlKey && !event.metaKey) return;
        event.preventDefault();
        this.zoom(event.deltaY > 0 ? 1.25 : 0.8, this.secondAt(event));
      },
      { passive: false },
    );
    this.chart.addEventListener("dblclick", (event) => this.zoom(0.5, this.secondAt(event)));
    let grabbed = null;
    this.chart.addEventListener("pointerdown", (event) => {
      grabbed = event.clientX;
    });
    this.chart.addEventListener("pointermove", (event) => {
      if (grabbed === null || event.buttons !== 1) return;
      this.chart.setPointerCapture(event.pointerId);
      this.pan((grabbed - event.clientX) / this.plotWidth);
      grabbed = event.clientX;
    });
    this.chart.addEventListener("pointerup", () => {
      grabbed = null;
    });
  }

  x(second) {
    return this.left + ((second - this.from) / (this.to - this.from)) * this.plotWidth;
  }

  secondAt(event) {
    const pixels = event.clientX - this.chart.getBoundingClientRect().left - this.left;
    return this.from + (pixels / this.plotWidth) * (this.to - this.from);
  }

  zoom(factor, around = (this.from + this.to) / 2) {
    this.show(around - (around - this.from) * factor, (this.to - this.from) * factor);
  }

  pan(share) {
    this.show(this.from + share * (this.to - this.from), this.to - this.from);
  }

  reset() {
    this.focus = null;
    this.callout.hidden = true;
    this.show(0, this.whole);
  }

  show(from, span) {
    const length = Math.min(Math.max(span, SHORTEST_SPAN), this.whole);
    this.from = Math.min(Math.max(from, 0), this.whole - length);
    this.to = this.from + length;
    cancelAnimationFrame(this.pending);
    this.pending = requestAnimationFrame(() => this.draw());
  }

  /** `roles` maps a batch's row to "subject", "cause" or "plain"; all others fade. */
  highlight({ roles, words, time = null, equipment = [] }) {
    this.focus = { roles, time, equipment };
    this.callout.textContent = words;
    this.callout.hidden = false;
    const steps = [...roles.keys()].flatMap((row) =>
      ["cleaning", "mixing", "pumping"].map((kind) => this.view.batches[row][kind]),
    );
    const times = [time, ...steps.flat()].filter((second) => second !== null);
    const [first, last] = [Math.min(...times), Math.max(...times)];
    const span = Math.max(1.6 * (last - first), 6 * 3600);
    this.show((first + last - span) / 2, span);
    this.section.scrollIntoView();
    this.chart.focus({ preventScroll: true });
  }

  setCursor(second) {
    this.now = second;
    const visible = second !== null && second >= this.from && second <= this.to;
    this.cursor.setAttribute("transform", `translate(${visible ? this.x(second) : -10})`);
  }

  draw() {
    const width = roomIn(this.section);
    this.left = width < 600 ? 74 : 128;
    this.plotWidth = width - this.left - 2;
    const { view, from, to, colours, focus } = this;
    const frame = {
      view,
      from,
      to,
      colours,
      focus,
      x: (second) => this.x(second),
      secondAt: (event) => this.secondAt(event),
    };
    const [behind, drawn] = [[], []];
    let top = -6;
    for (const { title, height, lanes } of this.groups) {
      behind.push(label(0, top + HEADING - 11, title, "start", "heading"));
      top += HEADING;
      lanes.forEach((lane, index) => {
        if (index % 2 === 0)
          behind.push(svg("rect", { x: 0, y: top, width, height, class: "stripe" }));
        const named = focus?.equipment.includes(lane.name) ? "strong" : null;
        const withProduct = "levels" in lane && !lane.name.includes(lane.product) && height > 30;
        behind.push(
          label(
            4,
            top + height / 2 - 7 * withProduct,
            shortened(lane.name, this.left - 8),
            "start",
            named,
          ),
        );
        if (withProduct)
          behind.push(
            label(
              4,
              top + height / 2 + 7,
              shortened(lane.product, this.left - 8),
              "start",
              "quiet",
            ),
          );
        drawn.push((lane.levels ? drawStore : drawBars)(frame, lane, top, height));
        top += height;
      });
    }
    const axis = [line(this.left, 33, width, 33, "grid")];
    for (const [second, words, day] of timeTicks(from, to, Math.max(3, this.plotWidth / 90))) {
      const at = this.x(second);
      behind.push(line(at, 0, at, top, "grid"));
      const anchor = at > width - 40 ? "end" : "middle";
      axis.push(label(at, 23, words, anchor, "quiet"), day && label(at, 9, day, anchor, "quiet"));
    }
    if (focus && focus.time !== null && focus.time >= from && focus.time <= to) {
      drawn.push(line(this.x(focus.time), 0, this.x(focus.time), top, "moment"));
    }
    this.cursor = line(0, 0, 0, top, "cursor");
    this.chart.replaceChildren(
      html("div", { class: "axis" }, canvas(width, 34, "Time axis", axis)),
      canvas(
        width,
        top + 4,
        "Gantt chart and tank levels. The table of batches below has the same times.",
        behind,
        drawn,
        this.cursor,
      ),
    );
    Object.assign(this.chart.dataset, { from, to });
    this.setCursor(this.now);
  }
}
