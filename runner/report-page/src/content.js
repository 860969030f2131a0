// The run that this page is about.

/** @type {Content} */
export const content = JSON.parse(document.getElementById("content")?.textContent ?? "");
