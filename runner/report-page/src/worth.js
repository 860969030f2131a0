// "What each context is worth": how much larger the result is without it.

import { sourceButton } from "./component.js";
import { bar, choice, element, fill, section, table } from "./dom.js";
import { count, grouped, memorySize, percentage, signed } from "./words.js";

const WORTH_TITLE = "What each context is worth";

/** @param {Worth | null} worth @param {Model} model */
export function worthSection(worth, model) {
  if (!worth) {
    const advice = "This takes further runs: use the lens Worth before Report, or fxlab worth with --report.";
    return section("worth", WORTH_TITLE, advice);
  }
  const contexts = () =>
    worthTable(worth.contexts, ["Context", "Component", ">Lane", ">Line"], (context) => [
      sourceButton(model, context, "link", element("code", "", context.code)),
      context.component,
      context.lane,
      String(context.line),
    ]);
  const components = () =>
    worthTable(worth.components, ["Component", ">Memory", ">Full", ">Line"], (component) => [
      sourceButton(model, component, "link", element("b", "", component.name)),
      memorySize(component.memory),
      component.fill === null ? null : percentage(component.fill, 1),
      String(component.line),
    ]);
  const options = [
    ...(worth.contexts.length > 0 ? [{ label: "Contexts", make: contexts }] : []),
    { label: "Components", make: components },
  ];
  const holder = element("div", "");
  const tables = choice("Worth of", options, options[0], ({ make }) => fill(holder, make()));
  tables.pick(options[0]);

  const idle = worth.contexts.filter((context) => context.worth !== null && context.worth <= 0);
  const idleCount = new Set(idle.map(({ component, lane }) => `${component} ${lane}`)).size;
  const notice = `Earning nothing on this sample: ${count(idleCount, "context")}. Remove one, then measure again.`;
  return section(
    "worth",
    WORTH_TITLE,
    "The bytes that the result grows by without it, once the mixers have learnt without it. The least useful come first.",
    idleCount > 0 && element("p", "notice", notice),
    element("div", "toolbar", tables.element),
    holder,
  );
}

/**
 * @template {{worth: number | null}} Row
 * @param {Row[]} rows
 * @param {string[]} headings
 * @param {(row: Row) => import("./dom.js").Child[]} cellsOf
 */
function worthTable(rows, headings, cellsOf) {
  const largest = Math.max(1, ...rows.map((row) => row.worth ?? 0));
  /** @param {number | null} worth */
  const figure = (worth) => {
    if (worth === null) return ["needed", null];
    if (worth > 0) return [grouped(worth), bar(worth / largest)];
    return [element("span", worth < 0 ? "worse" : "muted", worth < 0 ? signed(worth) : "0"), null];
  };
  const sorted = rows.toSorted((a, b) => (a.worth ?? largest) - (b.worth ?? largest));
  return table(
    [...headings, ">Bytes", ""],
    sorted.map((row) => [...cellsOf(row), ...figure(row.worth)]),
  ).element;
}
