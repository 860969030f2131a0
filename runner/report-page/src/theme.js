// Light or dark: as VS Code is if the page is in it, and else as the system is.

const systemIsDark = matchMedia("(prefers-color-scheme: dark)");

/** @returns {"light" | "dark"} */
export function theme() {
  const { classList } = document.body;
  if (classList.contains("vscode-light") || classList.contains("vscode-high-contrast-light")) return "light";
  if (classList.contains("vscode-dark") || classList.contains("vscode-high-contrast")) return "dark";
  return systemIsDark.matches ? "dark" : "light";
}

/** @param {() => void} react */
export function onThemeChange(react) {
  systemIsDark.addEventListener("change", react);
  new MutationObserver(react).observe(document.body, { attributeFilter: ["class"] });
}
