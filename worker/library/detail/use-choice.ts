// Ties the sections of a preview to the places of their props in the form.

import { useState } from "preact/hooks";
import type { Section } from "../../client/index.ts";
import { type Choice, isWithin, pathTo } from "../form/choice.ts";
import type { ClickedSection, InnerSection } from "../frame/choosing.ts";
import type { Outlined } from "../frame/frame.tsx";
import { asObject, resolveTypeOf } from "../json.ts";
import { blocksById } from "../state/catalog.ts";
import type { Entry } from "../state/entries.ts";
import { showFirstPanel } from "./panels.tsx";

export interface Choosing {
  outlined?: Outlined;
  /** Gives the saved block that holds the section, if the form does not. */
  onSectionClick(clicked: ClickedSection): string | undefined;
}

interface Chosen {
  path: string;
  /** The id of the section, if it was chosen in the preview. */
  clicked?: string;
  /** Where the form has it now, while the preview still shows the sections as they were. */
  move?: Chosen & { shown: Section[] };
}

/** A section in the form, with its module. */
interface Found {
  key: string;
  path: string;
}

/** `value` is what the form edits, and `sections` are those of the preview. */
export function useChoice(entry: Entry, value: unknown, sections: Section[]): [Choice, Choosing] {
  const [latest, setChosen] = useState<Chosen>();
  const move = latest?.move?.shown === sections ? latest.move : undefined;
  const chosen = move ? latest : (latest?.move ?? latest);
  const [revealed, setRevealed] = useState<Choice["revealed"]>();

  const ownBlock = entry.type === "blocks" ? entry.id : null;
  const pathOf = ({ at }: Section): string | undefined =>
    at.find(({ block }) => block === ownBlock)?.path;
  const section = chosen && sectionAt(chosen, sections, pathOf);

  const choice: Choice = {
    revealed,
    marked: move ? move.path : section && pathOf(section),
    choose: (path) => setChosen(path === undefined ? undefined : { path }),
    follow: (path) => setChosen((last) => last && { ...last, move: { path, shown: sections } }),
  };
  const onSectionClick = ({ id, inner }: ClickedSection): string | undefined => {
    const clicked = sections.find((each) => each.id === id);
    const outer = clicked && pathOf(clicked);
    if (outer === undefined) {
      setChosen(undefined);
      return clicked?.at.findLast(({ block }) => block !== null)?.block ?? undefined;
    }
    const path = innermostPath(value, outer, inner);
    if (!path) return undefined;
    setChosen({ path, clicked: id });
    setRevealed({ path });
    showFirstPanel();
    return undefined;
  };
  const outlined = section && {
    id: section.id,
    scrollFor: chosen.clicked ? undefined : chosen,
  };
  return [choice, { outlined, onSectionClick }];
}

function sectionAt(
  { path, clicked }: Chosen,
  sections: Section[],
  pathOf: (section: Section) => string | undefined,
): Section | undefined {
  // One with an empty path is the whole preview, and has nothing to be told from.
  const where = (test: (own: string) => boolean): Section[] =>
    sections.filter((each) => pathOf(each) && test(pathOf(each) as string));
  // A saved block can hold several, and a flag can stand around one.
  const [around, within] = [
    where((own) => isWithin(path, own)),
    where((own) => isWithin(own, path)),
  ];
  const only = within.length === 1 ? within[0] : undefined;
  return around.find(({ id }) => id === clicked) ?? around[0] ?? only;
}

/** The server names the places of outermost sections only. Those within are found by their modules. */
function innermostPath(root: unknown, path: string, inner: InnerSection[]): string {
  const [next, ...rest] = inner;
  if (!next) return path;
  const steps = path ? path.split(".") : [];
  const value = steps.reduce((node, step) => new Map(membersOf(node)).get(step), root);
  const found = sectionsBelow(value, path).filter(({ key }) => key === next.key)[next.index];
  return found ? innermostPath(root, found.path, rest) : path;
}

function sectionsBelow(value: unknown, outer: string): Found[] {
  const { variants } = asObject(value);
  if (resolveTypeOf(value)?.includes("flags/") && Array.isArray(variants)) {
    return sectionsOfFlag(variants, outer);
  }
  return membersOf(value).flatMap(([name, member]) => {
    const path = pathTo(outer, name);
    const named = resolveTypeOf(member) ?? "";
    const key = blocksById.value.get(named)?.module ?? named;
    return key.includes("/sections/") ? [{ key, path }] : sectionsBelow(member, path);
  });
}

/** One variant is drawn, so the flag stands for a module that several of them have. */
function sectionsOfFlag(variants: unknown[], path: string): Found[] {
  const found = variants.map((variant, at) =>
    sectionsBelow(variant, pathTo(path, `variants.${at}`)),
  );
  const keys = new Set(found.flat().map(({ key }) => key));
  return [...keys].flatMap((key) => {
    const [first = [], ...others] = found
      .map((sections) => sections.filter((each) => each.key === key))
      .filter(({ length }) => length > 0);
    return others.length > 0 ? first.map(() => ({ key, path })) : first;
  });
}

function membersOf(value: unknown): [string, unknown][] {
  return Object.entries(Array.isArray(value) ? value : asObject(value));
}
