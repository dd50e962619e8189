// The plant as its pipes connect it, with a slider that plays the schedule.

import { canvas, html, label, line, roomIn, section, shortened, svg } from "./dom.js";
import { contentAt, crewText, fullLevel, levelText } from "./marks.js";
import { during, mixerStates, moves } from "./states.js";
import { timeText } from "./time.js";

const PLAY_SECONDS = 25;

function curve(from, to) {
  const middle = (from.x + to.x) / 2;
  return `M${from.x} ${from.y}C${middle} ${from.y} ${middle} ${to.y} ${to.x} ${to.y}`;
}

export class PlantDrawing {
  constructor(view, onTime) {
    this.view = view;
    this.colours = new Map(view.colours);
    this.onTime = onTime;
    const first = view.batches
      .map((batch) => batch.feeding ?? batch.pumping)
      .find((span) => span && span[1] > span[0]);
    const lively = Math.round(first ? (first[0] + first[1]) / 2 : view.horizon / 3);
    const start = view.underWay.length ? 0 : lively;
    const step = view.horizon > 3600 ? 60 : 1;
    this.slider = html("input", {
      type: "range",
      min: 0,
      max: Math.ceil(view.horizon / step) * step,
      step,
      value: start,
      "aria-label": "Time",
      oninput: () => this.moved(),
    });
    this.play = html("button", { type: "button", onclick: () => this.toggle() }, "Play");
    this.readout = html("output");
    this.around = html("p", { class: "note" });
    this.setsAside = view.batches.some((batch) => batch.aside);
    this.holder = html("div", { class: "scroll" });
    this.section = section(
      "plant",
      html("h2", {}, "The plant at work"),
      view.removed?.length
        ? html("p", { class: "note" }, `Removed in this variant: ${view.removed.join(", ")}.`)
        : null,
      html("div", { class: "player" }, this.play, this.slider, this.readout),
      this.around,
      this.holder,
    );
    this.draw();
  }

  moved() {
    this.update();
    this.onTime(Number(this.slider.value));
  }

  stop() {
    clearInterval(this.timer);
    this.timer = null;
    this.play.textContent = "Play";
  }

  toggle() {
    if (this.timer) return this.stop();
    const end = Number(this.slider.max);
    let second = Number(this.slider.value) >= end ? 0 : Number(this.slider.value);
    this.play.textContent = "Pause";
    this.timer = setInterval(() => {
      second += end / PLAY_SECONDS / 20;
      this.slider.value = second;
      this.moved();
      if (second >= end) this.stop();
    }, 50);
  }

  draw() {
    const { mixers, stores, junctions, pipes, marks = [] } = this.view;
    const width = Math.max(roomIn(this.section), 720);
    const rows = Math.max(mixers.length, stores.length);
    const pitch = rows > 16 ? 24 : 36;
    const height = rows * pitch + 12;
    this.box = {
      width: Math.min(200, width / 5),
      height: pitch - 6,
      name: Math.min(110, width / 9),
    };
    const gutter = mixers.some(({ stage }) => stage) ? 76 : 0;
    const [outlet, inlet] = [
      gutter + this.box.name + this.box.width,
      width - this.box.name - this.box.width,
    ];
    const place = (share) => 6 + share * (height - 12);
    this.mixerAt = new Map(
      mixers.map(({ name }, index) => [
        name,
        { x: outlet, y: place((index + 0.5) / mixers.length) },
      ]),
    );
    this.storeAt = new Map(
      stores.map(({ name }, index) => [
        name,
        { x: inlet, y: place((index + 0.5) / stores.length) },
      ]),
    );
    const junctionAt = junctions.map(({ name, x, y }) => [
      name,
      { x: outlet + x * (inlet - outlet), y: place(y) },
    ]);
    const nodes = new Map([...this.mixerAt, ...this.storeAt, ...junctionAt]);
    this.paths = new Map(
      pipes.map(([name, from, to]) => [name, curve(nodes.get(from), nodes.get(to))]),
    );
    const changeOf = (kind, name) =>
      marks.find((entry) => entry[0] === kind && entry[1] === name)?.[2];

    const [below, above] = [[], []];
    mixers.forEach(({ stage }, index) => {
      if (!gutter || stage === mixers[index - 1]?.stage) return;
      const top = place(index / mixers.length);
      const words = shortened(stage.toUpperCase(), gutter - 8);
      below.push(line(0, top, outlet, top, "grid"), label(0, top + 12, words, "start", "heading"));
    });
    for (const [name, from, to] of pipes) {
      const change = changeOf("pipe", name);
      const [start, end] = [nodes.get(from), nodes.get(to)];
      const shared = this.view.sharedPipes.includes(name);
      const middle = [(start.x + end.x) / 2, (start.y + end.y) / 2];
      below.push(
        svg("path", {
          d: this.paths.get(name),
          class: "pipe",
          "stroke-width": shared ? 5 : pipes.length > 80 ? 1 : 2,
          tip: `${name}\n${from} to ${to}`,
        }),
      );
      const bowed = `M${start.x} ${start.y}Q${middle[0]} ${middle[1] + 22} ${end.x} ${end.y}`;
      if (change)
        above.push(
          svg("path", { d: change === "new" ? bowed : this.paths.get(name), class: "pipe marked" }),
          label(
            middle[0],
            middle[1] + 22,
            `${change}: ${shortened(name, 150)}`,
            "middle",
            "mark halo",
          ),
        );
      else if (shared)
        above.push(
          label(
            middle[0],
            middle[1] - 12,
            shortened(name, Math.abs(end.x - start.x)),
            "middle",
            "quiet halo",
          ),
        );
    }
    for (const [name, { x, y }] of junctionAt)
      above.push(svg("circle", { cx: x, cy: y, r: 5, class: "junction", tip: name }));
    for (const [kind, places] of [
      ["mixer", this.mixerAt],
      ["tank", this.storeAt],
    ]) {
      for (const [name, { x, y }] of places) {
        const change = changeOf(kind, name);
        const left = kind === "mixer" ? x - this.box.width : x;
        above.push(
          svg("rect", {
            x: left,
            y: y - this.box.height / 2,
            width: this.box.width,
            height: this.box.height,
            rx: 3,
            class: change ? "vessel marked" : "vessel",
            tip: name,
          }),
        );
        const words = shortened(name, this.box.name - 8);
        above.push(
          kind === "mixer"
            ? label(left - 8, y, words, "end")
            : label(x + this.box.width + 8, y, words),
        );
        if (change)
          above.push(
            kind === "mixer"
              ? label(x + 6, y - 8, change, "start", "mark halo")
              : label(x - 6, y - 8, change, "end", "mark halo"),
          );
      }
    }
    this.live = svg("g", { id: "live" });
    this.holder.replaceChildren(
      canvas(
        width,
        height,
        "Mixers on the left, pipes between, and tanks on the right",
        below,
        this.live,
        above,
      ),
    );
    this.update();
  }

  /** An arc between the two mixers, with the batch on it. */
  drawMove({ source, batch, share }) {
    const [from, to] = [source, batch].map(({ mixer }) => this.mixerAt.get(mixer));
    const reach = from.x + 50 + Math.abs(to.y - from.y) / 3;
    const colour = this.colours.get(batch.product);
    const middle = (from.y + to.y) / 2;
    const along = (start, control, end) =>
      (1 - share) ** 2 * start + 2 * share * (1 - share) * control + share ** 2 * end;
    const [x, y] = [along(from.x, reach, to.x), along(from.y, middle, to.y)];
    const d = `M${from.x} ${from.y}Q${reach} ${middle} ${to.x} ${to.y}`;
    return [
      svg("path", { d, class: "flow", stroke: colour }),
      svg("circle", { cx: x, cy: y, r: 7, fill: colour, class: "moving" }),
      label(x + 11, y, batch.name, "start", "halo"),
    ];
  }

  update() {
    const second = Number(this.slider.value);
    const { width, height } = this.box;
    const content = (left, y, share, look, words) => [
      svg("rect", { x: left, y: y - height / 2, width: width * share, height, rx: 3, ...look }),
      label(
        left + 6,
        y,
        shortened(words, width - 4),
        "start",
        look.class === "cleaning" ? "halo" : null,
      ),
    ];
    const drawn = [];
    for (const [name, { words, kind, share, batch, flowing }] of mixerStates(this.view, second)) {
      const { x, y } = this.mixerAt.get(name);
      const colour = this.colours.get(batch?.product);
      drawn.push(content(x - width, y, share, { class: kind, fill: colour }, words));
      for (const pipe of flowing ? batch.pipes : [])
        drawn.push(svg("path", { d: this.paths.get(pipe), class: "flow", stroke: colour }));
    }
    for (const store of this.view.stores) {
      const { x, y } = this.storeAt.get(store.name);
      const [level, product] = contentAt(store, second);
      drawn.push(
        content(
          x,
          y,
          level / fullLevel(store),
          { fill: this.colours.get(product) },
          `${levelText(store, level)} ${product}`,
        ),
      );
    }
    drawn.push(moves(this.view, second).flatMap((move) => this.drawMove(move)));
    this.live.replaceChildren(...drawn.flat());
    const aside = this.view.batches.filter((batch) => during(batch.aside, second));
    const lines = this.view.crews.map((crew) => `${crewText(crew, second)}.`);
    if (this.setsAside)
      lines.push(`Set aside: ${aside.map(({ name }) => name).join(", ") || "none"}.`);
    this.around.textContent = lines.join(" ");
    this.readout.textContent = timeText(second);
    this.slider.setAttribute("aria-valuetext", timeText(second));
  }
}
