// Light or dark, and large type. The theme is the system's until the user chooses.

import { byId } from "./dom";
import { recall, remember } from "./workspace";

const root = document.documentElement;

function setLarge(isLarge: boolean): void {
  root.classList.toggle("large", isLarge);
  byId("large").ariaPressed = String(isLarge);
}

export function restoreAppearance(): void {
  const theme = recall("theme");
  if (theme === "light" || theme === "dark") root.dataset.theme = theme;
  setLarge(recall("large") === true);
}

export function toggleTheme(): void {
  const system = matchMedia("(prefers-color-scheme: dark)").matches ? "dark" : "light";
  root.dataset.theme = (root.dataset.theme ?? system) === "dark" ? "light" : "dark";
  remember("theme", root.dataset.theme);
}

export function toggleLarge(): void {
  setLarge(!root.classList.contains("large"));
  remember("large", root.classList.contains("large"));
}

/** Hides the program and its console, or shows them. Without an argument it toggles. */
export function foldDesk(isFolded?: boolean): void {
  byId("fold").ariaPressed = String(root.classList.toggle("folded", isFolded));
}
