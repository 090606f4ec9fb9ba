import { signal } from "@preact/signals";
import type { JSX } from "preact";
import { IconButton } from "./icon.tsx";

type Theme = "light" | "dark";

const STORAGE_KEY = "vitrine-theme";
const system = matchMedia("(prefers-color-scheme: dark)");
const theme = signal(preferredTheme());

function preferredTheme(): Theme {
  try {
    const stored = localStorage.getItem(STORAGE_KEY);
    if (stored === "light" || stored === "dark") return stored;
  } catch {
    // Storage is off, so the system decides.
  }
  return system.matches ? "dark" : "light";
}

function choose(chosen: Theme): void {
  theme.value = chosen;
  try {
    localStorage.setItem(STORAGE_KEY, chosen);
  } catch {
    // The choice lasts until the page is closed.
  }
}

export function followTheme(): void {
  system.addEventListener("change", () => {
    theme.value = preferredTheme();
  });
  theme.subscribe((value) => {
    document.documentElement.dataset.theme = value;
  });
}

export function ThemeToggle(): JSX.Element {
  const other = theme.value === "dark" ? "light" : "dark";
  return <IconButton icon={other} label={`Use the ${other} theme`} onClick={() => choose(other)} />;
}
