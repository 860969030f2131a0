// Colours for costs. Lightness runs one way from "nothing", so a scale can be read without its hues.

import { clamp, element } from "./dom.js";
import { theme } from "./theme.js";
import { signed } from "./words.js";

/**
 * @typedef {{channels: number[], background: string, ink: string}} Shade
 * @typedef {{least: number, most: number, shades: Record<"light" | "dark", Shade[]>, ends: string[]}} Scale
 */

/** Odd, so that a difference of 0 has a shade of its own. */
const SHADES = 97;

/** It is the same in every report, so that two can be laid side by side. @type {Scale} */
export const COST_SCALE = {
  least: 0,
  most: 12,
  ends: ["cheap", "costly"],
  shades: {
    light: blend([0xffffff, 0xfdeeb3, 0xfcc878, 0xf6955c, 0xdc5a5e, 0xa02c6e, 0x4f1668]),
    dark: blend([0x171a21, 0x32265e, 0x6b2c7c, 0xb03f6c, 0xea7048, 0xfbb040, 0xfdf3a6]),
  },
};

/** Blue and orange stay apart in each common kind of colour blindness. */
const DIFFERENCE_SHADES = {
  light: blend([0x14508f, 0x4b97d2, 0xb0d5ee, 0xffffff, 0xfdd3a0, 0xec8a2f, 0x9a4206]),
  dark: blend([0x9fd4ff, 0x3688cf, 0x1d4670, 0x171a21, 0x663a14, 0xcc7420, 0xffc885]),
};

/** @param {number} most @returns {Scale} */
export function differenceScale(most) {
  return { least: -most, most, ends: ["better", "worse"], shades: DIFFERENCE_SHADES };
}

/** @param {number[]} stops @returns {Shade[]} */
function blend(stops) {
  return Array.from({ length: SHADES }, (_, nth) => {
    const position = (nth / (SHADES - 1)) * (stops.length - 1);
    const [from, to, part] = [stops[Math.floor(position)], stops[Math.ceil(position)], position % 1];
    const channels = [16, 8, 0].map((shift) => ((from >> shift) & 255) * (1 - part) + ((to >> shift) & 255) * part);
    const [red, green, blue] = channels.map((channel) => (channel / 255) ** 2.2);
    // At this luminance, black and white have the same contrast.
    const isLight = 0.2126 * red + 0.7152 * green + 0.0722 * blue > 0.18;
    return { channels, background: `rgb(${channels.map(Math.round)})`, ink: isLight ? "#0b0d12" : "#f4f6fa" };
  });
}

/** For the present theme. @param {Scale} scale @returns {(bits: number) => Shade} */
export function shader({ least, most, shades }) {
  const present = shades[theme()];
  return (bits) => present[Math.round(clamp((bits - least) / (most - least), 0, 1) * (SHADES - 1))];
}

/** @param {Scale} scale */
export function legend({ least, most, shades, ends }) {
  const ramp = element("span", "ramp");
  ramp.style.background = `linear-gradient(to right, ${shades[theme()].map((shade) => shade.background)})`;
  const ticks = least < 0 ? [signed(least, String), "0", signed(most, String)] : ["0", `${most / 2}`, `${most}+`];
  const labels = element("span", "ticks", ...ticks.map((tick) => element("span", "", tick)));
  return [ends[0], element("span", "", ramp, labels), `${ends[1]}, in bits per byte`];
}
