// Builds elements. A string is only ever added as text, so nothing from a sample can become markup.

/** @typedef {Node | string | null | false} Child */

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {string} classes
 * @param {Child[]} children
 */
export function element(tag, classes, ...children) {
  const made = document.createElement(tag);
  if (classes) made.className = classes;
  fill(made, ...children);
  return made;
}

/** @param {Element} parent @param {Child[]} children */
export function fill(parent, ...children) {
  parent.replaceChildren(...children.filter((child) => child !== null && child !== false));
}

/** @param {string} tag @param {Record<string, string | number>} attributes */
export function shape(tag, attributes) {
  const made = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, String(value));
  return made;
}

/** @param {string} classes @param {() => void} action @param {Child[]} children */
export function button(classes, action, ...children) {
  const made = element("button", classes, ...children);
  made.addEventListener("click", action);
  return made;
}

/** @param {string} name @param {string} title @param {string} lead @param {Child[]} children */
export function section(name, title, lead, ...children) {
  return element("section", name, element("h2", "", title), element("p", "lead", lead), ...children);
}

/**
 * Buttons of which one is pressed.
 * @template {{label: string}} Option
 * @param {string} name
 * @param {Option[]} options
 * @param {Option} chosen
 * @param {(option: Option) => void} choose
 */
export function choice(name, options, chosen, choose) {
  const buttons = options.map((option) => button("", () => pick(option), option.label));
  const group = Object.assign(element("div", "choice", ...buttons), { role: "group", ariaLabel: name });
  group.hidden = options.length < 2;
  /** @param {Option} option */
  const press = (option) => buttons.forEach((it, nth) => (it.ariaPressed = String(options[nth] === option)));
  /** @param {Option} option */
  function pick(option) {
    press(option);
    choose(option);
  }
  press(chosen);
  return { element: group, pick };
}

/**
 * A heading that starts with `>` makes a column of numbers.
 * @param {string[]} headings
 * @param {Child[][]} rows
 */
export function table(headings, rows) {
  /** @param {"th" | "td"} tag @param {Child[]} cells */
  const row = (tag, cells) =>
    element("tr", "", ...cells.map((cell, nth) => element(tag, headings[nth].startsWith(">") ? "number" : "", cell)));
  const head = row(
    "th",
    headings.map((heading) => heading.replace(/^>/, "")),
  );
  const body = rows.map((cells) => row("td", cells));
  const whole = element("table", "", element("thead", "", head), element("tbody", "", ...body));
  return { element: element("div", "card table", whole), rows: body };
}

/** @param {number} fraction */
export function bar(fraction) {
  const filled = element("span", "");
  filled.style.width = percent(fraction);
  return element("span", "bar", filled);
}

/** As a length in CSS. @param {number} fraction */
export function percent(fraction) {
  return `${100 * fraction}%`;
}

/** @param {number} value @param {number} least @param {number} most */
export function clamp(value, least, most) {
  return Math.max(least, Math.min(value, most));
}
