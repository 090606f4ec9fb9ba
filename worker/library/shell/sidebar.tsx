import type { JSX } from "preact";
import { useEffect } from "preact/hooks";
import { HistoryLink } from "../history/link.tsx";
import { catalog } from "../state/catalog.ts";
import { type Entry, GROUP_TITLES, inGroups } from "../state/entries.ts";
import { editedEntries, shownEntries } from "../state/filters.ts";
import { hrefOf, openName } from "../state/route.ts";
import { socketStatus } from "../state/socket.ts";
import { isBroken } from "../state/verdicts.ts";
import { Icon } from "./icon.tsx";
import { Search } from "./search.tsx";
import { ThemeToggle } from "./theme-toggle.tsx";

const STATUS_LABELS = {
  connecting: "Connecting",
  open: "Live",
  reconnecting: "Disconnected",
  closed: "Disconnected",
};

export function Sidebar(): JSX.Element {
  return (
    <aside class="sidebar">
      <header>
        <a class="brand" href={hrefOf(undefined, { q: "", show: "" })}>
          <Icon name="logo" />
          <span>{catalog.value?.site ?? "Library"}</span>
        </a>
        <span class={`connection ${socketStatus.value}`} role="status">
          {STATUS_LABELS[socketStatus.value]}
        </span>
        <ThemeToggle />
      </header>
      <Search />
      <HistoryLink />
      <Tree />
      <footer>
        <span>
          <kbd>[</kbd> <kbd>]</kbd> browse
        </span>
        <span>
          <kbd>1</kbd>–<kbd>3</kbd> width
        </span>
        <span>
          <kbd>Esc</kbd> back
        </span>
      </footer>
    </aside>
  );
}

function Tree(): JSX.Element {
  useEffect(() => {
    const current = [...document.querySelectorAll(".tree [aria-current=page]")].at(-1);
    current?.scrollIntoView({ block: "nearest" });
  }, [openName.value]);
  return (
    <nav class="tree" aria-label="Blocks">
      <Branch title="Unpublished" entries={editedEntries.value} />
      {inGroups(shownEntries.value).map(([group, entries]) => (
        <Branch key={group} title={GROUP_TITLES[group]} entries={entries} />
      ))}
    </nav>
  );
}

function Branch({ title, entries }: { title: string; entries: Entry[] }): JSX.Element | null {
  if (entries.length === 0) return null;
  const isOpen = ({ name }: Entry): boolean => name === openName.value;
  // One stop for the Tab key; the arrows move within.
  const stop = entries.find(isOpen) ?? entries[0];
  return (
    <details open>
      <summary>
        {title} <span class="count">{entries.length}</span>
      </summary>
      {entries.map((entry) => (
        <a
          key={entry.name}
          href={hrefOf(entry)}
          title={entry.subtitle}
          tabIndex={entry === stop ? 0 : -1}
          aria-current={isOpen(entry) ? "page" : undefined}
        >
          <Icon name={entry.group ?? "modules"} />
          <span>{entry.title}</span>
          {isBroken(entry.name) && <i class="dot" role="img" aria-label="broken" />}
        </a>
      ))}
    </details>
  );
}
