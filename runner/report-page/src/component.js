// A component as something to point at and to click.

import { button } from "./dom.js";
import { editor } from "./editor.js";
import { hideTip, showTip, tipOnHover } from "./tooltip.js";
import { grouped, memorySize } from "./words.js";

export const POINTING_HINT = `Point at a component for its fields${editor ? ", and click it to go to its line" : ""}.`;

/** @param {Component} component */
export function nameOf({ kind, index }) {
  return `${kind} ${index}`;
}

/**
 * In an editor, a click on it goes to that place in the model.
 * @param {Model} model
 * @param {{line: number, column: number}} place
 * @param {string} classes
 * @param {import("./dom.js").Child[]} children
 */
export function sourceButton(model, { line, column }, classes, ...children) {
  const reveal = () => editor?.postMessage({ type: "reveal", path: model.path, line, column });
  return button(editor ? classes : `${classes} inert`, reveal, ...children);
}

/** @param {Model} model @param {Component} component @param {string} classes @param {import("./dom.js").Child[]} children */
export function componentButton(model, component, classes, ...children) {
  const { line } = component;
  const made = sourceButton(model, component, classes, ...children);
  /** @type {import("./tooltip.js").Tip} */
  const tip = {
    title: `${nameOf(component)}: ${component.title}`,
    facts: component.fields.map(([name, value]) => [name, grouped(value)]),
    note: `${model.name}, line ${line}${component.memory > 0 ? `; ${memorySize(component.memory)} of tables` : ""}`,
  };
  tipOnHover(made, () => tip);
  made.addEventListener("focus", () => {
    const { left, bottom } = made.getBoundingClientRect();
    if (made.matches(":focus-visible")) showTip(tip, left, bottom);
  });
  made.addEventListener("blur", hideTip);
  return made;
}
