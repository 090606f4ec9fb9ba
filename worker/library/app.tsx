import type { JSX } from "preact";
import { useEffect, useErrorBoundary } from "preact/hooks";
import { BlockDetail } from "./detail/block-detail.tsx";
import { ModuleDetail } from "./detail/module-detail.tsx";
import { Gallery } from "./gallery/gallery.tsx";
import { History } from "./history/history.tsx";
import { UnsavedBanners } from "./history/saves.tsx";
import { Banners } from "./shell/banners.tsx";
import { Notice } from "./shell/notice.tsx";
import { Sidebar } from "./shell/sidebar.tsx";
import { catalog, catalogProblem } from "./state/catalog.ts";
import { entriesByName } from "./state/entries.ts";
import { historyPlace, hrefOf, openName } from "./state/route.ts";

export function App(): JSX.Element {
  return (
    <div class={openName.value ? "app in-detail" : "app"}>
      <Sidebar />
      <main>
        <Banners />
        <UnsavedBanners />
        <View key={historyPlace.value ? "history" : openName.value} />
      </main>
    </div>
  );
}

function View(): JSX.Element {
  const [crash] = useErrorBoundary((error) => console.error(error));
  const entry = entriesByName.value.get(openName.value ?? "");
  const site = catalog.value?.site;
  const title = historyPlace.value ? "History" : entry?.title;
  useEffect(() => {
    if (site) document.title = [title, site, "Library"].filter(Boolean).join(" · ");
  }, [title, site]);

  const back = <a href={hrefOf()}>Back to the gallery</a>;
  if (crash) {
    return (
      <Notice title="This view cannot be shown">
        <p>{String(crash)}</p>
        {back}
      </Notice>
    );
  }
  if (!catalog.value) {
    const problem = catalogProblem.value?.message;
    return (
      <Notice title={problem ? "Waiting for the server" : "Loading the library"} isBusy>
        {problem && <p>{problem}</p>}
      </Notice>
    );
  }
  if (!openName.value) return <Gallery />;
  if (historyPlace.value) return <History />;
  if (!entry) {
    return (
      <Notice title="There is no such block">
        <p>It may have been renamed or deleted.</p>
        {back}
      </Notice>
    );
  }
  return entry.type === "blocks" ? <BlockDetail entry={entry} /> : <ModuleDetail entry={entry} />;
}
