import { join, resolve } from "node:path";
import { contentHash } from "../hash.ts";
import { cacheDir, isInside } from "../paths.ts";
import type { Project } from "../project.ts";
import { UserError } from "../user-error.ts";
import { workerName } from "./wrangler-config.ts";

/** The default is outside the site, since nothing is written into a site's folder unasked. */
export function buildDirFor(project: Project, out: string | undefined): string {
  if (out) return chosenOutDir(out, project);
  const { name, site } = project;
  return join(cacheDir(), "builds", `${workerName(name)}-${contentHash(site.dir).slice(0, 8)}`);
}

/** Refuses the places from which output would be read back as part of the site. */
export function chosenOutDir(path: string, { site }: Project): string {
  const dir = resolve(path);
  for (const name of ["static", ".deco"]) {
    if (isInside(join(site.dir, name), dir)) {
      throw new UserError(`--out must not be inside the site's ${name} folder.`);
    }
  }
  return dir;
}
