// What the catalog shows without rendering anything.

import { blocksById, type Catalog, type CatalogBlock, REDIRECT_MODULE } from "../catalog.ts";
import { type Finding, isOfflineMessage } from "./finding.ts";

/** deco finds blocks of these kinds by their kind, with no reference. */
const ENTRY_KINDS = ["pages", "apps", "workflows"];
/** deco's admin saves previews under these ids, and apps list their collections by prefix. */
const ENTRY_ID = /^(Preview |collections\/)/;

export function failedApps({ apps }: Catalog): Finding[] {
  return apps.flatMap(({ block, error }): Finding[] => {
    if (!error) return [];
    const message = typeof error === "string" ? error : error.message;
    const severity = isOfflineMessage(message) ? "offline" : "error";
    return [{ severity, code: "app_failed", message, block }];
  });
}

/** The modules of an app that `--offline` kept out may well exist. */
export function danglingReferences(catalog: Catalog): Finding[] {
  const lacksApps = failedApps(catalog).some(({ severity }) => severity === "offline");
  const loaded = new Set(catalog.modules.map(({ key }) => key.split("/")[0]));
  return catalog.blocks.flatMap(({ id, uses }) =>
    uses
      .filter(({ target, to }) => target === "missing" && to !== "unreadable")
      .map(({ to, path }): Finding => {
        const isModule = /\.[jt]sx?$/.test(to) && !ENTRY_ID.test(to);
        const isUnknownApp = isModule && !loaded.has(to.split("/")[0]);
        return {
          severity: lacksApps && isUnknownApp ? "offline" : "error",
          code: "dangling",
          message: `There is no ${isModule ? "module" : "saved block"} "${to}"`,
          block: id,
          path,
        };
      }),
  );
}

/** One finding per reference that closes a cycle. */
export function cycles(catalog: Catalog): Finding[] {
  const byId = blocksById(catalog);
  const findings: Finding[] = [];
  const visited = new Set<string>();
  for (const root of catalog.blocks) {
    if (visited.has(root.id)) continue;
    visited.add(root.id);
    // An explicit stack, since a chain of aliases can be as long as the decofile.
    const trail = [{ id: root.id, uses: root.uses.values() }];
    for (let top = trail.at(-1); top; top = trail.at(-1)) {
      const { value: use } = top.uses.next();
      if (!use) trail.pop();
      if (use?.target !== "block") continue;
      const start = trail.findIndex(({ id }) => id === use.to);
      if (start >= 0) {
        const message = [top, ...trail.slice(start)].map(({ id }) => `"${id}"`).join(" -> ");
        findings.push({ severity: "error", code: "cycle", message, block: top.id, path: use.path });
      } else if (!visited.has(use.to)) {
        visited.add(use.to);
        trail.push({ id: use.to, uses: (byId.get(use.to)?.uses ?? []).values() });
      }
    }
  }
  return findings;
}

export function unusedBlocks(catalog: Catalog): Finding[] {
  const apps = new Set(catalog.apps.map(({ block }) => block));
  const isEntry = ({ id, kind, module }: CatalogBlock): boolean =>
    ENTRY_KINDS.includes(kind ?? "") ||
    apps.has(id) ||
    module === REDIRECT_MODULE ||
    ENTRY_ID.test(id);
  const used = new Set(catalog.blocks.filter(isEntry).map(({ id }) => id));
  const byId = blocksById(catalog);
  for (const id of used) for (const { to } of byId.get(id)?.uses ?? []) used.add(to);
  return catalog.blocks
    .filter(({ id }) => !used.has(id))
    .map(({ id }) => ({
      severity: "warning",
      code: "unused",
      message: "No page or app uses this block",
      block: id,
    }));
}
