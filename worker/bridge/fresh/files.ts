// The site's route files and its plugins', listed for the engine, which chooses among them.

import site from "vitrine:site";
import type { Exports, FreshPlugin, Load } from "../../bundled-site.ts";
import { patientlyAwait } from "../../site/patience.ts";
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

/** Every path waits for this, so a module that takes its time counts as broken. */
async function promptly<Loaded>(loading: Promise<Loaded>): Promise<Loaded> {
  await patientlyAwait([loading]);
  return Promise.race([loading, Promise.reject(new Error("it did not load in time"))]);
}

/** Read by `SiteRoutes::read` in src/fresh/table.rs. */
export async function listRouteFiles(): Promise<object> {
  const { routes, configured, plugins } = site.fresh;
  const failures: unknown[] = [];
  const filesOfPlugin = async ({ load, hasMiddleware }: FreshPlugin): Promise<RouteFile[]> => {
    try {
      const made = await promptly(load().then((exports) => exports.default));
      return ([made].flat() as (Plugin | undefined)[]).flatMap((plugin) => filesOf(plugin || {}));
    } catch (error) {
      failures.push(describeError(error)[0]);
      // It may be what guards the site.
      return hasMiddleware ? [new RouteFile("/_middleware", () => Promise.reject(error))] : [];
    }
  };
  const describe = async (file: RouteFile): Promise<object> => {
    // One that is broken keeps its file's path, and fails there.
    const loading = configured.includes(file.path) ? promptly(file.load()) : undefined;
    return { path: file.path, file, config: (await loading?.catch(() => undefined))?.config };
  };
  const own = Object.entries(routes).map(([path, load]) => new RouteFile(path, load));
  const files = [...own, ...(await Promise.all(plugins.map(filesOfPlugin))).flat()];
  return { files: await Promise.all(files.map(describe)), failures };
}
