import type { JSX } from "preact";
import { useLayoutEffect, useRef } from "preact/hooks";
import { Notice } from "../shell/notice.tsx";
import { SamplesSwitch } from "../shell/samples.tsx";
import { GROUP_TITLES, inGroups, listedEntries } from "../state/entries.ts";
import { activeFilter, FILTERS, query, shownEntries } from "../state/filters.ts";
import { hrefOf, openName } from "../state/route.ts";
import { checkedCount } from "../state/verdicts.ts";
import { Card } from "./card.tsx";

/** Where the user left the gallery, to come back to. */
const left = { listing: "", scrollTop: 0, name: "" };

openName.subscribe((name) => {
  if (name) left.name = name;
});

export function Gallery(): JSX.Element {
  const scroller = useRef<HTMLDivElement>(null);
  const listing = `${activeFilter.value.id} ${query.value}`;

  useLayoutEffect(() => {
    const element = scroller.current as HTMLElement;
    element.scrollTop = left.listing === listing ? left.scrollTop : 0;
    const card = element.querySelector(`[data-name="${CSS.escape(left.name)}"]`);
    card?.scrollIntoView({ block: "nearest" });
    card?.querySelector<HTMLElement>(".card-link")?.focus({ preventScroll: true });
    Object.assign(left, { listing, scrollTop: element.scrollTop, name: "" });
  }, [listing]);

  const onScroll = (): void => {
    left.scrollTop = scroller.current?.scrollTop ?? 0;
  };
  return (
    <>
      <FilterBar />
      <div class="gallery" ref={scroller} onScroll={onScroll}>
        {shownEntries.value.length === 0 && <EmptyGallery />}
        {inGroups(shownEntries.value).map(([group, entries]) => (
          <section key={group} aria-label={GROUP_TITLES[group]}>
            <h2>
              {GROUP_TITLES[group]} <span class="count">{entries.length}</span>
            </h2>
            <div class="cards">
              {entries.map((entry) => (
                <Card key={entry.name} entry={entry} />
              ))}
            </div>
          </section>
        ))}
      </div>
    </>
  );
}

function FilterBar(): JSX.Element {
  const [checked, total] = [checkedCount.value, listedEntries.value.length];
  return (
    <div class="bar">
      <nav class="filters" aria-label="Filter">
        {FILTERS.map(({ id, label, entries: { value: entries } }) => (
          <a
            key={id}
            href={hrefOf(undefined, { show: id })}
            aria-current={id === activeFilter.value.id ? "true" : undefined}
          >
            {label}{" "}
            <span class={id === "broken" && entries.length > 0 ? "badge danger" : "count"}>
              {entries.length}
            </span>
          </a>
        ))}
      </nav>
      {checked < total && (
        <span class="progress">
          <span class="spinner" /> Checked {checked} of {total}
        </span>
      )}
      <SamplesSwitch />
    </div>
  );
}

function EmptyGallery(): JSX.Element {
  if (query.value) {
    return (
      <Notice title={`Nothing matches “${query.value}”`}>
        <a href={hrefOf(undefined, { q: "", show: "" })}>Show everything</a>
      </Notice>
    );
  }
  if (activeFilter.value.id !== "broken") {
    return (
      <Notice title="Nothing here yet">
        <p>
          Modules come from <code>sections/</code>, and saved sections and pages from{" "}
          <code>.deco/blocks/</code> or a publish.
        </p>
      </Notice>
    );
  }
  if (checkedCount.value < listedEntries.value.length) {
    return <Notice title="Nothing is broken so far" isBusy />;
  }
  return (
    <Notice title="Nothing is broken">
      <p>Every card renders without an error.</p>
    </Notice>
  );
}
