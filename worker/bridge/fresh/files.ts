// The site's route files and its plugins', listed for the engine, which chooses among them.

import site from "vitrine:site";
import type { Exports, Load } from "../../bundled-site.ts";
import { describeError } from "../errors.ts";

interface Middleware {
  path: string;
  middleware: Exports;
}

interface Plugin {
  routes?: { path: string; handler?: unknown; component?: unknown }[];
  middlewares?: Middleware[];
}

export class RouteFile {
  /** Set once it has loaded. */
  exports: Exports | undefined;

  constructor(
    /** Within `routes/`, with a leading slash and no extension. */
    readonly path: string,
    private readonly source: Load,
  ) {}

  async load(): Promise<Exports> {
    this.exports ??= await this.source();
    return this.exports;
  }
}

function ready(path: string, exports: Exports): RouteFile {
  return new RouteFile(`/${path}`.replace(/\/+/g, "/"), async () => exports);
}

function filesOf({ routes = [], middlewares = [] }: Plugin): RouteFile[] {
  return [
    ...routes.map(({ path, handler, component }) => ready(path, { handler, default: component })),
    ...middlewares.map(({ path, middleware }) => ready(`${path}/_middleware`, middleware)),
  ];
}

/** Read by `SiteRoutes::read` in src/fresh/table.rs. */
export async function listRouteFiles(): Promise<object> {
  const { routes, configured, plugins, options } = site.fresh;
  const files = Object.entries(routes).map(([path, load]) => new RouteFile(path, load));
  const failures: unknown[] = [];
  for (const load of plugins) {
    try {
      const made = [await (await load()).default].flat() as (Plugin | undefined)[];
      files.push(...made.flatMap((plugin) => filesOf(plugin || {})));
    } catch (error) {
      failures.push(describeError(error)[0]);
    }
  }
  try {
    const middlewares = (await options.middlewares?.())?.default as Middleware[] | undefined;
    files.push(...filesOf({ middlewares }));
  } catch (error) {
    failures.push(describeError(error)[0]);
  }
  const describe = async (file: RouteFile): Promise<object> => {
    // One that is broken keeps its file's path, and fails there.
    const loaded = configured.includes(file.path) ? await file.load().catch(() => {}) : undefined;
    return { path: file.path, file, config: loaded?.config };
  };
  return { files: await Promise.all(files.map(describe)), failures };
}
