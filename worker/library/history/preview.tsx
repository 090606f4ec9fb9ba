import type { JSX } from "preact";
import { chosenDevice, DEVICES, DeviceSwitch } from "../detail/devices.tsx";
import { hasPreview, Stage } from "../detail/stage.tsx";
import { asObject, resolveTypeOf } from "../json.ts";
import { Notice } from "../shell/notice.tsx";
import { SamplesSwitch } from "../shell/samples.tsx";
import { type Entry, entriesByName, listedEntries, nameOf } from "../state/entries.ts";
import { pathOf, urlOf } from "../state/requests.ts";
import { historyHref, navigate } from "../state/route.ts";
import type { Content, Revision } from "./api.ts";
import { isApp, type Past, readPast, usePastRender } from "./past.ts";
import { latestRevision, listed } from "./revisions.ts";
import { useLoaded } from "./use-loaded.ts";

/** What a revision's preview starts with: a page or section that it changed, else the home page. */
export function firstToPreview({ changes }: Revision): string | undefined {
  const written = new Set(listed(changes).flatMap(([verb, id]) => (verb === "deleted" ? [] : id)));
  const saved = listedEntries.value.filter(({ type }) => type === "blocks");
  const changed = saved.filter(({ id }) => written.has(id));
  const candidates = changed.length > 0 ? changed : saved;
  const entry = candidates.find(({ pathTemplate }) => pathTemplate === "/") ?? candidates[0];
  return entry?.id ?? [...written][0];
}

/** The catalog knows only today's blocks, and a page may have had another name or path. */
function entryAt(content: Content, id: string): Entry {
  const name = nameOf({ type: "blocks", id });
  const today = entriesByName.value.get(name);
  const entry = today ?? { type: "blocks", id, name, title: id, subtitle: "", kind: null };
  const block = asObject(content.get(id));
  if (!/\/pages\//.test(resolveTypeOf(block) ?? "") || typeof block.path !== "string") return entry;
  const title = (typeof block.name === "string" && block.name.trim()) || entry.title;
  return { ...entry, title, kind: "pages", pathTemplate: block.path };
}

export function RevisionPreview({ revision, id }: { revision: Revision; id: string }): JSX.Element {
  const latest = latestRevision.value ?? revision.revision;
  const { value: past, problem } = useLoaded(latest, () => readPast(revision.revision, latest));
  if (problem) return <Unavailable problem={problem} />;
  if (!past) return <Notice title="Loading the revision" isBusy />;
  const { content, apps } = past;
  return (
    <>
      <div class="bar preview-bar">
        <BlockSelect content={content} id={id} sequence={revision.sequence} />
        <DeviceSwitch />
        <SamplesSwitch />
        {apps.length > 0 && (
          <p class="note">
            Drawn with today's settings of {apps.length === 1 ? "the app" : "the apps"}{" "}
            {apps.join(", ")}, which differed then.
          </p>
        )}
      </div>
      {content.has(id) ? (
        <PastStage key={id} past={past} entry={entryAt(content, id)} />
      ) : (
        <Notice title={`Revision ${revision.sequence} has no “${id}”`} />
      )}
    </>
  );
}

function BlockSelect(props: { content: Content; id: string; sequence: number }): JSX.Element {
  const { content, id, sequence } = props;
  const entries = [...new Set([id, ...content.keys()])]
    .filter((each) => each === id || !isApp(each, content))
    .map((each) => entryAt(content, each))
    .sort((a, b) => a.title.localeCompare(b.title, undefined, { numeric: true }));
  const options = (arePages: boolean): JSX.Element[] =>
    entries
      .filter(({ kind }) => (kind === "pages") === arePages)
      .map((entry) => (
        <option key={entry.id} value={entry.id}>
          {entry.pathTemplate ? `${entry.title} · ${entry.pathTemplate}` : entry.title}
        </option>
      ));
  return (
    <select
      aria-label="Previewed block"
      value={id}
      onChange={(event) => navigate(historyHref(sequence, event.currentTarget.value))}
    >
      <optgroup label="Pages">{options(true)}</optgroup>
      <optgroup label="Other blocks">{options(false)}</optgroup>
    </select>
  );
}

function PastStage({ past, entry }: { past: Past; entry: Entry }): JSX.Element {
  const device = chosenDevice();
  const { value, problem } = usePastRender(past.draft, urlOf(entry, { device }));
  if (problem) return <Unavailable problem={problem} />;
  const result = hasPreview(entry) ? value : undefined;
  return <Stage entry={entry} result={result} path={pathOf(entry)} width={DEVICES[device].width} />;
}

function Unavailable({ problem }: { problem: string }): JSX.Element {
  return (
    <Notice title="This revision cannot be previewed">
      <p>{problem}</p>
    </Notice>
  );
}
