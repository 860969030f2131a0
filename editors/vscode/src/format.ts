// Writes numbers as the server does.

const UNITS = ["KiB", "MiB", "GiB", "TiB"];

export function count(number: number, noun: string): string {
  return `${number.toLocaleString("en-US")} ${noun}${number === 1 ? "" : "s"}`;
}

/** A file's size, rounded so that it is quick to read. */
export function fileSize(bytes: number): string {
  const power = UNITS.findLastIndex((_, index) => bytes >= 1024 ** (index + 1)) + 1;
  return power === 0 ? count(bytes, "byte") : `${(bytes / 1024 ** power).toFixed(1)} ${UNITS[power - 1] ?? ""}`;
}

/** Gives, for example, "−12 (−0.96%)". */
export function change(before: number, now: number): string {
  if (now === before) return "no change";
  const [sign, bytes] = [now < before ? "−" : "+", Math.abs(now - before)];
  const share = before === 0 ? "" : ` (${sign}${((100 * bytes) / before).toFixed(2)}%)`;
  return `${sign}${bytes.toLocaleString("en-US")}${share}`;
}

/** In a label, `$(name)` is an icon, and a file's name can spell that. */
export function withoutIcons(text: string): string {
  return text.replaceAll("$(", "\\$(");
}
