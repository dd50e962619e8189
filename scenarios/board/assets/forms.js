// The one dialog, and the fields that go into it.

import { html, report } from "../../reports/page/assets/dom.js";
import { button, complain, phrased, post, Refusal, refresh, session, step } from "./session.js";

const PREVIEW_DELAY = 300; // ms after the last key

const dialog = document.getElementById("dialog");

export function timeHint() {
  return report.clock
    ? "Such as 14:30, or 2027-03-02 14:30"
    : "Minutes from the timeline's 0, or such as 2:30 h";
}

export function textInput(name, value = "", placeholder = null) {
  return html("input", { name, value: String(value), placeholder, autocomplete: "off" });
}

/** Each option is a value, or a value and its words. */
export function menuInput(name, options, value) {
  const menu = html(
    "select",
    { name },
    options
      .map((own) => (Array.isArray(own) ? own : [own, own]))
      .map(([key, words]) => html("option", { value: key }, words)),
  );
  if (value !== undefined) menu.value = value;
  return menu;
}

export function tickInput(name, words, checked = false) {
  const box = html("input", { type: "checkbox", name, checked: checked ? "" : null });
  return html("label", { class: "tick" }, box, words);
}

export function labelled(title, input, hint = null) {
  input.setAttribute("aria-label", title);
  return html(
    "label",
    { class: "field" },
    html("span", {}, title),
    input,
    hint && html("small", {}, hint),
  );
}

/** The values of the fields within an element, by name. */
export function valuesIn(element) {
  const inputs = [...element.querySelectorAll("[name]")];
  return Object.fromEntries(
    inputs.map((own) => [own.name, own.type === "checkbox" ? own.checked : own.value.trim()]),
  );
}

export function withoutEmpty(values) {
  return Object.fromEntries(Object.entries(values).filter(([, value]) => value !== ""));
}

export function fileButton(words, take) {
  const input = html("input", {
    type: "file",
    hidden: "",
    onchange: () => input.files[0] && take(input.files[0]),
  });
  return [button(words, () => input.click()), input];
}

export function messageList(kind, messages, settle) {
  if (!messages?.length) return null;
  return html(
    "ul",
    { class: kind },
    messages.map((parts) => html("li", {}, phrased(parts, settle))),
  );
}

export function closeDialog() {
  dialog.close();
}

/** `open` gets what there is to choose from. */
export function withForms(open) {
  return post("forms").then(open, complain);
}

export class Dialog {
  /**
   * `submit` does the work; or `action` gives the step to take. If the plan has changed in another
   * tab, what was typed stays for a second try, unless it is `bound` to the plan that was in view.
   * With `echoes`, it says how what is typed would be understood.
   */
  constructor({ title, body, words, submit, action, more, wide, bound, echoes, onDrop }) {
    Object.assign(this, { revision: session.data.revision, bound, onDrop });
    this.faults = html("div", { role: "alert" });
    this.button = words && html("button", { class: "primary" }, words);
    const work = submit ?? ((values) => this.take(action(values)));
    const onsubmit = (event) => {
      event.preventDefault();
      this.run(() => work(valuesIn(this.form), this));
    };
    this.form = html(
      "form",
      { onsubmit },
      html("h2", { id: "dialog-title" }, title),
      html("div", { class: "body" }, body),
      this.faults,
      html(
        "div",
        { class: "tools foot" },
        more,
        button(words ? "Cancel" : "Close", closeDialog),
        this.button,
      ),
    );
    if (echoes)
      this.form.addEventListener("input", () =>
        this.previewSoon(
          () => action(valuesIn(this.form)),
          (trial) => this.echo(trial),
        ),
      );
    Object.assign(dialog, {
      className: wide ? "wide" : "",
      owner: this,
      oncancel: null,
    });
    dialog.replaceChildren(this.form);
    if (!dialog.open) dialog.showModal();
    (
      this.form.querySelector(".body :is(input:not([hidden]), select, button, a)") ??
      this.form.querySelector("button")
    ).focus();
  }

  take(action) {
    return step("act", { action }, this.revision);
  }

  /** The dialog closes once `work` is done, unless that has put another in its place. */
  async run(work) {
    if (this.form.classList.contains("waiting")) return;
    clearTimeout(this.timer);
    this.tried = null;
    this.form.classList.add("waiting");
    try {
      await work();
      if (this.form.isConnected) closeDialog();
    } catch (error) {
      await this.refuse(error);
    }
    this.form.classList.remove("waiting");
  }

  async refuse(error) {
    if (!(error instanceof Refusal)) throw error;
    if (error.status === 409) {
      await refresh();
      this.revision = session.data.revision;
      if (this.bound) return closeDialog() ?? complain(error);
    }
    this.faults.replaceChildren(messageList("faults", error.faults));
  }

  /** It stays until the next change, though a preview may be on its way. */
  complain(words) {
    this.faults.replaceChildren(messageList("faults", [[words]]));
    this.complaint = this.faults.firstChild;
  }

  echo({ said, faults }) {
    const words = said && `That reads: ${said.words.replace(/^(Added|Changed) /, "")}.`;
    this.faults.append(html("p", { class: "echo" }, words ?? phrased(faults[0])));
  }

  previewSoon(action, show) {
    clearTimeout(this.timer);
    this.complaint = null;
    const shown = () => this.form.isConnected && dialog.open && this.form.checkValidity();
    this.timer = setTimeout(() => shown() && this.preview(action(), show), PREVIEW_DELAY);
  }

  /** A slip of the finger must not cost much typing. */
  guardEscape() {
    dialog.oncancel = (event) => {
      event.preventDefault();
      this.complain("Press Esc again to give up what you have entered.");
      dialog.oncancel = null;
    };
  }

  /** Tries an action, and hands what would come of it to `show`, unless a later one was tried. */
  async preview(action, show) {
    this.tried = action;
    try {
      const trial = await post("try", { action }, this.revision);
      if (this.tried !== action) return;
      this.faults.replaceChildren(this.complaint ?? "");
      show(trial);
    } catch (error) {
      await this.refuse(error);
    }
  }
}
