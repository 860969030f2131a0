// Bytes as characters on a grid. What would be invisible, or would move other text, gets a sign.

/** @typedef {{text: string, bytes: number, columns: number, isSign: boolean}} Glyph */

/** @type {Record<number, string>} */
const SIGNS = { 9: "→", 10: "↵", 13: "←" };
const UNSHOWABLE = /[\p{C}\p{Z}\p{M}\ufffd]/u;
const WIDE = /[\p{sc=Han}\p{sc=Hangul}\p{Emoji_Presentation}\u3001-\u30ff\uff01-\uff60]/u;
const utf8 = new TextDecoder("utf-8", { ignoreBOM: true });

/** Each byte on its own. @type {Glyph[]} */
export const BYTE_GLYPHS = Array.from({ length: 256 }, (_, byte) => {
  const isSign = byte < 32 || byte > 126;
  return { text: isSign ? (SIGNS[byte] ?? "·") : String.fromCharCode(byte), bytes: 1, columns: 1, isSign };
});

/** @param {Uint8Array} bytes @param {number} at @returns {Glyph} */
export function glyphAt(bytes, at) {
  const lead = bytes[at];
  if (lead < 0xc2 || lead > 0xf4 || bytes[at + 1] >> 6 !== 2) return BYTE_GLYPHS[lead];
  const length = lead < 0xe0 ? 2 : lead < 0xf0 ? 3 : 4;
  const text = utf8.decode(bytes.subarray(at, at + length));
  if (UNSHOWABLE.test(text)) return BYTE_GLYPHS[lead];
  return { text, bytes: length, columns: WIDE.test(text) ? 2 : 1, isSign: false };
}

/** @param {Uint8Array} bytes */
export function looksLikeText(bytes) {
  let strange = 0;
  for (let at = 0; at < bytes.length; at += glyphAt(bytes, at).bytes) {
    if (glyphAt(bytes, at).isSign && !(bytes[at] in SIGNS)) strange++;
  }
  return strange <= bytes.length / 10;
}
