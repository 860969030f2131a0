// A block tells the bytes in a row, but not what they mean. These guesses change only how they are drawn.

export const PIXEL_DEPTHS = [1, 4, 8, 24, 32].map((bits) => ({ label: String(bits), bytes: bits / 8 }));
const GREY = PIXEL_DEPTHS[2];

/**
 * In colour, a byte is more like the same channel of the last pixel than like any nearer byte.
 * @param {Picture} picture
 * @param {Uint8Array} values
 */
export function guessDepth({ scale }, values) {
  /** @param {number} distance */
  const roughness = (distance) =>
    values.subarray(distance).reduce((sum, value, at) => sum + Math.abs(asSigned(value - values[at])), 0);
  const inGrey = Math.min(roughness(1), roughness(2));
  const colour = PIXEL_DEPTHS.find(({ bytes }) => scale === 1 && bytes >= 3 && roughness(bytes) < 0.9 * inGrey);
  return colour ?? GREY;
}

/** @param {number} byte */
export function asSigned(byte) {
  return (byte << 24) >> 24;
}

/** A transform often leaves small numbers on both sides of 0. @param {Uint8Array} values */
export function looksSigned(values) {
  /** @param {number} least @param {number} most */
  const share = (least, most) => values.filter((value) => least <= value && value <= most).length / values.length;
  return share(1, 15) > 0.15 && share(241, 254) > 0.1 && share(64, 192) < 0.05;
}
