import type { JSX } from "preact";
import { query, shownEntries } from "../state/filters.ts";
import { hrefOf, navigate, setParameters } from "../state/route.ts";
import { Icon } from "./icon.tsx";

function onKeyDown(event: KeyboardEvent): void {
  const [first] = shownEntries.value;
  const input = event.currentTarget as HTMLInputElement;
  if (event.key === "Enter" && first) {
    input.blur();
    navigate(hrefOf(first));
  } else if (event.key === "ArrowDown") {
    event.preventDefault();
    const link = document.querySelector(".card-link") ?? document.querySelector(".tree a");
    (link as HTMLElement | null)?.focus();
  } else if (event.key === "Escape" && !input.value) {
    input.blur();
  }
}

export function Search(): JSX.Element {
  return (
    <label class="search">
      <Icon name="search" />
      <input
        type="search"
        aria-label="Search"
        placeholder="Find a block"
        autocomplete="off"
        spellcheck={false}
        value={query.value}
        onInput={(event) => setParameters({ q: event.currentTarget.value })}
        onKeyDown={onKeyDown}
      />
      <kbd>/</kbd>
    </label>
  );
}
