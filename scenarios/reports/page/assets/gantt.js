// The timeline: a Gantt chart above the tank levels, on one time axis that zooms and pans.

import { bullets, canvas, html, label, line, roomIn, section, shortened, svg } from "./dom.js";
import { drawBars, laneGroups } from "./lanes.js";
import {
  amountText,
  DOWNTIME,
  isUnderWay,
  legend,
  rowName,
  SIGNS,
  signsOf,
  stepsOf,
  stretchText,
} from "./marks.js";
import { timeTicks } from "./time.js";

const HEADING = 26;
const SHORTEST_SPAN = 120;
const HINT =
  "Point at a bar for details, and click it to follow its batch. Drag to move, and hold Ctrl while scrolling to zoom. With the keyboard: +, −, ← and →.";

export class Timeline {
  /** `hint` says how it is used, and `span` and `picked` what it begins with. `overlay` gives what is drawn over it. */
  constructor(view, options = {}) {
    const {
      hint = HINT,
      laneHeight,
      span,
      picked = "",
      overlay = () => null,
      onPick = () => {},
    } = options;
    Object.assign(this, { view, overlay, onPick });
    this.groups = laneGroups(view, laneHeight);
    this.colours = new Map(view.colours);
    this.whole = 1.02 * view.horizon;
    [this.from, this.to] = [0, this.whole];
    this.focus = null;
    this.now = null;
    this.callout = html("p", { class: "callout", hidden: "" });
    this.card = html("div", { class: "card", hidden: "" });
    this.chart = html("div", {
      class: "chart",
      id: "gantt",
      tabindex: 0,
      role: "group",
      "aria-label": "Timeline. Plus and minus zoom, and the arrow keys move.",
    });
    const tool = (words, action) => html("button", { type: "button", onclick: action }, words);
    const firsts = view.batches.flatMap((batch, row) =>
      batch.before === null ? [[batch, row]] : [],
    );
    this.menu =
      firsts.length > 0 &&
      html(
        "select",
        { "aria-label": "Follow a batch", onchange: () => this.pick(this.menu.value) },
        html("option", { value: "" }, "Follow a batch"),
        firsts.map(([{ name, product }, row]) =>
          html("option", { value: row }, `${name} ${product}`),
        ),
      );
    const full = ["resting", "feeding", "never"].filter((kind) =>
      view.batches.some((batch) => batch[kind]),
    );
    const made = new Set(view.batches.map((batch) => batch.product));
    const effects = new Set(view.mixers.flatMap(({ down }) => down.map((span) => span[2])));
    const signs = new Set(view.batches.flatMap(signsOf));
    if (view.mixers.some((mixer) => mixer.cleanUntil)) signs.add("under way");
    this.section = section(
      "timeline",
      html(
        "div",
        { class: "bar" },
        html("h2", {}, "Timeline"),
        html(
          "div",
          { class: "tools" },
          this.menu,
          tool("Zoom in", () => this.zoom(0.5)),
          tool("Zoom out", () => this.zoom(2)),
          tool("Show all", () => this.reset()),
        ),
      ),
      legend([
        ["mixing", "mixing"],
        ...full.map((kind) => [kind === "never" ? "never runs" : kind, kind]),
        ["pumping", "pumping"],
        ["cleaning", "cleaning"],
        ["blocked: full, and waiting", "blocked"],
        ["empty, and waiting", "waiting"],
        ...[...effects].map((effect) => DOWNTIME[effect]),
        ...Object.keys(SIGNS)
          .filter((name) => signs.has(name))
          .map((name) => [name, name]),
      ]),
      legend(
        view.colours
          .filter(([name]) => made.has(name))
          .slice(0, 40)
          .map(([name, colour]) => [name, "mixing", colour]),
      ),
      this.callout,
      this.chart,
      this.card,
      html(
        "p",
        { class: "note screen" },
        `${hint} A triangle marks a pick-up, and a red line shows how late it is.`,
      ),
      view.underWay.length > 0 &&
        html(
          "div",
          { id: "begun", class: "tall" },
          html("h3", {}, "Under way at the start"),
          bullets("note", view.underWay),
        ),
    );
    this.listen();
    if (span) this.show(...span);
    if (picked !== "") this.pick(picked);
    cancelAnimationFrame(this.pending);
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
    let [grabbed, pressed] = [null, null];
    this.chart.addEventListener("pointerdown", (event) => {
      grabbed = event.clientX;
      pressed = event.target.dataset.row ?? "";
    });
    this.chart.addEventListener("pointermove", (event) => {
      if (grabbed === null || event.buttons !== 1) return;
      if (pressed !== null && Math.abs(grabbed - event.clientX) < 4) return; // still a click
      pressed = null;
      this.chart.setPointerCapture(event.pointerId);
      this.pan((grabbed - event.clientX) / this.plotWidth);
      grabbed = event.clientX;
    });
    this.chart.addEventListener("pointerup", () => {
      if (pressed || (pressed === "" && this.focus?.route)) this.pick(pressed);
      [grabbed, pressed] = [null, null];
    });
  }

  /** Lights up all steps of a row's batch, or with "" none. */
  pick(row) {
    const route = row === "" ? [] : stepsOf(this.view, Number(row));
    const roles = new Map(route.map((own) => [own, "followed"]));
    this.focus = route.length ? { roles, route, time: null, equipment: [] } : null;
    if (this.menu) this.menu.value = this.view.batches[route[0]]?.step ? route[0] : "";
    const steps = route.map((own) => this.view.batches[own]);
    const said = steps.map((batch) => {
      const { step = "mixing", mixer, mixing, why } = batch;
      const when = mixing ? stretchText(mixing, isUnderWay(batch)) : "never";
      const then = why ? ` Then ${why}.` : "";
      return `${step}${mixer ? ` on ${mixer}` : ""}, ${when}.${then}`;
    });
    const { name, amount, product } = steps[0] ?? {};
    const title = name && html("b", {}, `${name}: ${amountText(amount)} of ${product}`);
    this.card.replaceChildren(
      ...(name ? [title, ...said.map((words) => html("div", {}, words))] : []),
    );
    [this.card.hidden, this.callout.hidden] = [!name, true];
    this.onPick(name ? Number(row) : null);
    this.show(this.from, this.to - this.from);
  }

  /** From each step of the batch that is followed to its next. */
  drawRoute(middles) {
    const steps = (this.focus?.route ?? []).map((row) => this.view.batches[row]);
    const x = (second) => this.x(Math.min(Math.max(second, this.from), this.to));
    return steps.slice(1).map(({ mixer, mixing }, index) => {
      const { mixer: source, aside } = steps[index];
      if (!mixing || !mixer || !source) return null;
      const d = `M${x(aside?.[0] ?? mixing[0])} ${middles.get(source)}L${x(mixing[0])} ${middles.get(mixer)}`;
      return svg("path", { d, class: "route" });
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
    this.pick("");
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
    this.pick("");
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

  pointAt(row) {
    const batch = this.view.batches[row];
    const words = `${rowName(batch)} on ${batch.mixer}, as planned.`;
    this.highlight({ roles: new Map([[row, "subject"]]), words });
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
    const [behind, drawn, middles] = [[], [], new Map()];
    let top = -6;
    for (const { title, height, lanes, draw = drawBars } of this.groups) {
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
              shortened([lane.product, ...lane.also].join(", "), this.left - 8),
              "start",
              "quiet",
            ),
          );
        drawn.push(draw(frame, lane, top, height));
        if (lane.bars && !middles.has(lane.name)) middles.set(lane.name, top + height / 2);
        top += height;
      });
    }
    this.middles = middles;
    drawn.push(this.drawRoute(middles), this.overlay(this));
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
