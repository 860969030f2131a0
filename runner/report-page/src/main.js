// Puts the page together.

import { content } from "./content.js";
import { choice, element, fill } from "./dom.js";
import { explorer } from "./explorer.js";
import { modelNames } from "./measure.js";
import { projectSection } from "./project.js";
import { slotsSection } from "./slots.js";
import { summary } from "./summary.js";
import { onThemeChange, theme } from "./theme.js";
import { wiringSection } from "./wiring.js";
import { worthSection } from "./worth.js";

/** @param {Stream} stream */
function streamPart(stream) {
  const bytes = stream.length > 0 ? explorer(stream) : null;
  const anatomy = element("div", "");
  const options = modelNames(stream).map((label, side) => ({ label, model: stream.models[side] }));
  const models = choice("Model", options, options[0], ({ model }) => {
    const worth = !content.project && model === stream.models[0] && worthSection(content.worth, model);
    fill(anatomy, slotsSection(model, stream.length), worth, wiringSection(model));
  });
  models.pick(options[0]);
  const title = content.project && element("h2", "stream-title", `Stream ${stream.number}: ${stream.models[0].name}`);
  const chooser =
    options.length > 1 && element("div", "labelled models", "The stages and the wiring of", models.element);
  return { element: element("div", "", title, bytes && bytes.element, chooser, anatomy), go: bytes?.go };
}

function start() {
  const applyTheme = () => (document.documentElement.dataset.theme = theme());
  applyTheme();
  onThemeChange(applyTheme);
  document.title = `${content.scripts[0].name} on ${content.sample}`;

  const holder = element("div", "");
  /** Each is built when it is first opened. @type {Map<Stream, ReturnType<typeof streamPart>>} */
  const parts = new Map();
  const project = content.project && projectSection(content.project, open);
  /** @type {import("./project.js").OpenStream} */
  function open(stream, stretch) {
    const part = parts.get(stream) ?? streamPart(stream);
    parts.set(stream, part);
    fill(holder, part.element);
    project?.select(stream);
    if (!stretch) return;
    part.go?.(stretch);
    holder.scrollIntoView();
  }

  const emptiness =
    content.input_bytes === 0 && content.within === null && element("p", "notice", "The sample is empty.");
  const footer = element("footer", "muted", `Made by fxlab ${content.version}`);
  document.body.append(element("main", "", summary(), emptiness, project && project.element, holder, footer));
  const [costliest] = content.streams.toSorted((a, b) => b.models[0].compressed_bytes - a.models[0].compressed_bytes);
  if (costliest) open(costliest);
}

start();
