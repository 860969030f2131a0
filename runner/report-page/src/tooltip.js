// The one tooltip.

import { clamp, element, fill } from "./dom.js";

/** @typedef {{title: string, facts: [string, import("./dom.js").Child][], note?: string}} Tip */

const TIP_GAP = 14;
const tooltip = Object.assign(element("div", "tooltip"), { role: "tooltip", hidden: true });
document.body.append(tooltip);

/** @param {Tip | null} tip @param {number} x @param {number} y */
export function showTip(tip, x, y) {
  tooltip.hidden = !tip;
  if (!tip) return;
  const facts = tip.facts.flatMap(([name, value]) => [element("dt", "", name), element("dd", "", value)]);
  const note = tip.note ? element("p", "", tip.note) : null;
  fill(tooltip, element("strong", "", tip.title), element("dl", "", ...facts), note);
  const { clientWidth, clientHeight } = document.documentElement;
  const { offsetWidth: width, offsetHeight: height } = tooltip;
  const top = y + TIP_GAP + height <= clientHeight ? y + TIP_GAP : y - TIP_GAP - height;
  tooltip.style.translate = `${clamp(x + TIP_GAP, 0, clientWidth - width - 4)}px ${Math.max(top, 0)}px`;
}

export function hideTip() {
  tooltip.hidden = true;
}

/** @param {HTMLElement} target @param {(event: MouseEvent) => Tip | null} describe */
export function tipOnHover(target, describe) {
  target.addEventListener("mousemove", (event) => showTip(describe(event), event.clientX, event.clientY));
  target.addEventListener("mouseleave", hideTip);
}

/** How far across and down the pointer is, from 0 to below 1. @param {MouseEvent} event @param {Element} target */
export function pointerIn(event, target) {
  const { left, top, width, height } = target.getBoundingClientRect();
  return [(event.clientX - left) / width, (event.clientY - top) / height].map((it) => clamp(it, 0, 1 - 1e-9));
}
