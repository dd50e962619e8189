// Building elements. Text only ever goes in as text nodes.

export const report = JSON.parse(document.getElementById("data").textContent);

const SVG = document.querySelector(".patterns").namespaceURI;
const tips = new WeakMap();

function filled(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (name === "tip") tips.set(element, value);
    else if (name.startsWith("on")) element.addEventListener(name.slice(2), value);
    else if (value !== undefined && value !== null) element.setAttribute(name, value);
  }
  return appended(element, children);
}

function appended(element, children) {
  for (const child of children)
    if (Array.isArray(child)) appended(element, child);
    else if (child) element.append(child);
  return element;
}

export function html(tag, attributes = {}, ...children) {
  return filled(document.createElement(tag), attributes, children);
}

export function svg(tag, attributes = {}, ...children) {
  return filled(document.createElementNS(SVG, tag), attributes, children);
}

export function canvas(width, height, label, ...children) {
  return svg(
    "svg",
    { width, height, viewBox: `0 0 ${width} ${height}`, role: "img", "aria-label": label },
    children,
  );
}

export function label(x, y, words, anchor = "start", kind = null) {
  return svg("text", { x, y: y + 4, "text-anchor": anchor, class: kind }, String(words));
}

export function line(x1, y1, x2, y2, kind) {
  return svg("line", { x1, y1, x2, y2, class: kind });
}

export function shortened(words, pixels) {
  const letters = [...words];
  const room = Math.floor(pixels / 6.3);
  return letters.length <= room ? words : `${letters.slice(0, Math.max(room - 1, 1)).join("")}…`;
}

export function figure(value) {
  return String(Number(value.toFixed(Math.abs(value) < 1 ? 4 : 2)));
}

export function section(id, ...children) {
  const element = document.getElementById(id);
  element.replaceChildren();
  element.hidden = !children.length;
  return filled(element, {}, children);
}

export function bullets(kind, lines) {
  if (!lines?.length) return null;
  return html(
    "ul",
    { class: kind },
    lines.map((line) => html("li", {}, line)),
  );
}

export function roomIn(element) {
  const style = getComputedStyle(element);
  return element.clientWidth - parseFloat(style.paddingLeft) - parseFloat(style.paddingRight);
}

/** With `pick`, each row can be chosen by mouse or keyboard. */
export function table({ header, rows, numeric }, pick = null) {
  const align = (column) => ({ class: numeric.includes(column) ? "number" : null });
  const body = rows.map((row, index) =>
    html(
      "tr",
      pick ? { class: "choice", "data-choice": index, onclick: () => pick(index) } : {},
      row.map((cell, column) =>
        html(
          "td",
          align(column),
          pick && !column ? html("button", { type: "button" }, cell) : cell,
        ),
      ),
    ),
  );
  const head = html(
    "tr",
    {},
    header.map((title, column) => html("th", { scope: "col", ...align(column) }, title)),
  );
  return html(
    "div",
    { class: "scroll" },
    html("table", {}, html("thead", {}, head), html("tbody", {}, body)),
  );
}

export function ticks(low, high, most) {
  const rough = (high - low) / most;
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = power * [1, 2, 5, 10].find((factor) => factor * power >= rough);
  const values = [];
  for (let count = Math.ceil(low / step); count * step <= high; count += 1)
    values.push(count * step);
  return values;
}

export function showTips() {
  const tip = document.getElementById("tip");
  const follow = (event) => {
    const words = tips.get(event.target);
    tip.hidden = !words;
    if (!words) return;
    tip.textContent = typeof words === "function" ? words(event) : words;
    const below = event.clientY + 16 + tip.offsetHeight < innerHeight;
    tip.style.left = `${Math.max(4, Math.min(event.clientX + 12, innerWidth - tip.offsetWidth - 20))}px`;
    tip.style.top = `${below ? event.clientY + 16 : event.clientY - tip.offsetHeight - 8}px`;
  };
  document.addEventListener("pointermove", follow);
  document.addEventListener("pointerdown", follow);
}
