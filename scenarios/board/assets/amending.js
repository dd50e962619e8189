// The dialogs for orders, a further batch, and a mixer that is down.

import { html, report, table } from "../../reports/page/assets/dom.js";
import {
  Dialog,
  fileButton,
  labelled,
  menuInput,
  textInput,
  timeHint,
  valuesIn,
  withoutEmpty,
} from "./forms.js";
import { importOrders, showExport } from "./importing.js";
import { hand } from "./lifting.js";
import { button, session } from "./session.js";

const MOST_ORDERS_LISTED = 1000;

function orderFields(forms, order) {
  return html(
    "div",
    { class: "fields" },
    labelled("Product", menuInput("product", forms.products, order.product)),
    labelled(
      `Amount (${report.unit})`,
      textInput("amount", order.amount),
      "Or with its unit, as 500 kg",
    ),
    labelled("Due", textInput("due", order.due), `${timeHint()}. Empty: for stock`),
    labelled(
      "Weight",
      textInput("weight", order.weight),
      "What a minute late costs. Empty: it must be on time",
    ),
    labelled("Priority", textInput("priority", order.priority), "The lower draws first. Empty: 0"),
    labelled("Name", textInput("name", order.name)),
  );
}

export function askRushOrder(forms) {
  new Dialog({
    title: "A rush order",
    body: orderFields(forms, {}),
    words: "Add the order",
    echoes: true,
    action: (values) => ({ do: "AddOrder", fields: withoutEmpty(values) }),
  });
}

function askOrderChange(forms, position) {
  const body = orderFields(forms, forms.orders[position]);
  const known = valuesIn(body);
  // What was not touched stays the number that it is, and is not read again as text.
  const touched = (values) =>
    Object.fromEntries(Object.entries(values).filter(([name, value]) => value !== known[name]));
  const form = new Dialog({
    title: forms.orders[position].name,
    body,
    words: "Change the order",
    echoes: true,
    action: (values) => ({ do: "ChangeOrder", position, fields: touched(values) }),
    more: button("Take it out", () => form.run(() => form.take({ do: "ChangeOrder", position }))),
    bound: true,
  });
}

export function listOrders(forms) {
  const rows = forms.orders
    .slice(0, MOST_ORDERS_LISTED)
    .map(({ name, product, amount, due, weight }) =>
      [name, product, amount, due ?? "for stock", weight ?? (due === undefined ? "" : "firm")].map(
        String,
      ),
    );
  const header = ["order", "product", `amount (${report.unit})`, "due", "weight"];
  const firm = forms.orders.some(({ due, weight }) => due !== undefined && weight === undefined);
  const rest = forms.orders.length - rows.length;
  const form = new Dialog({
    title: "Orders",
    body: [
      html(
        "div",
        { class: "tools" },
        fileButton("Choose an export…", importOrders),
        forms.exports.map((own) => button(`How ${own.source.name} is read`, () => showExport(own))),
        firm &&
          button("Let every order be late", () => form.run(() => form.take({ do: "AllowLate" }))),
      ),
      html(
        "p",
        { class: "note" },
        "An export is a CSV or a workbook. You can also drop it anywhere on the board. Pick an order to change it.",
      ),
      rows.length > 0 &&
        table({ header, rows, numeric: [2] }, (position) => askOrderChange(forms, position)),
      rest > 0 && html("p", { class: "note" }, `And ${rest} more.`),
    ],
    wide: true,
  });
}

export function askBatch(forms) {
  const picked = session.data.view.batches[hand.picked];
  const options = forms.recipes.map(({ name, product, amount }) => [
    name,
    `${product}: ${amount}, by ${name}`,
  ]);
  const [recipes, mixers] = [menuInput("recipe", options, picked?.recipe), menuInput("mixer", [])];
  recipes.onchange = () => {
    const own = forms.recipes[recipes.selectedIndex]?.mixers ?? [];
    mixers.replaceChildren(...menuInput("", [["", "the first that is free"], ...own]).children);
  };
  recipes.onchange();
  new Dialog({
    title: "Add a batch",
    body: [
      labelled("Recipe", recipes),
      labelled("Mixer", mixers, "It goes last there. Then drag it to its place."),
    ],
    words: "Add the batch",
    action: ({ mixer }) => ({ do: "Add", recipe: recipes.value, mixers: mixer ? [mixer] : [] }),
  });
}

export function askDowntime(forms) {
  const effects = [
    ["stop", "must be over before, or wait until after"],
    ["pause", "stands still, and goes on afterwards"],
  ];
  new Dialog({
    title: "A mixer is down",
    body: [
      labelled(
        "Mixer",
        menuInput(
          "mixers",
          forms.mixers,
          session.data.view.batches[hand.picked]?.mixer || undefined,
        ),
      ),
      html(
        "div",
        { class: "fields" },
        labelled("From", textInput("from"), `Empty: from ${forms.start}`),
        labelled("Until", textInput("to"), timeHint()),
      ),
      labelled(
        "Work on it",
        menuInput("effect", effects),
        "What has begun there stands still in any case, but the next step can still draw from it.",
      ),
      html(
        "p",
        { class: "note" },
        `The board takes it to be ${forms.start}. If the day has gone on, press “Set now” first.`,
      ),
    ],
    words: "Mark it as down",
    echoes: true,
    action: (values) => ({ do: "MarkDown", fields: withoutEmpty(values) }),
  });
}
