// One value on its way from a request to a reply, and the blocks that take it there.

import { block } from "../e2e/support/blocks.ts";
import type { Dice } from "./dice.ts";
import type { VisitorName } from "./visitors.ts";

/** Stands in the blocks for text that a later publish changes. */
export const EDITION = "$edition";

/** The props of a module of the fixture: see site/tasks.ts. */
export interface Task {
  does: string;
  /** The app whose loader does it. Default: the site's. */
  app?: string;
  [prop: string]: unknown;
}

/** Ways to do one thing, each under the name by which it is counted and reported. */
export type Ways<Way> = [name: string, way: Way][];

export const LOADERS: Ways<string> = [
  ["cached loader", "cached"],
  ["keyed loader", "keyed"],
  ["uncached loader", "uncached"],
  ["no-cache loader", "alwaysRun"],
];
export const CACHED_LOADERS = LOADERS.slice(0, 2);

export class Flow {
  /** The names of the ways that it takes, from the request on. */
  readonly path: string[] = [];
  /** Those who should see another value than the usual visitor. */
  readonly rivals = new Set<VisitorName>();
  readonly blocks: Record<string, object> = {};
  readonly siteProps: Record<string, unknown> = {};
  readonly routes: object[] = [];
  /** The ids of its cached loaders' tasks. */
  readonly cachedTasks: string[] = [];
  /** Whether a render can do without its loaders even if none is cached, as in another variant. */
  mayBeSkipped = false;
  #names = 0;

  constructor(
    readonly id: string,
    readonly dice: Dice,
  ) {}

  take<Way>(ways: Ways<Way>): Way {
    const [name, way] = this.dice.deal(ways);
    this.path.push(name);
    return way;
  }

  tellsApart(...rivals: VisitorName[]): void {
    for (const rival of rivals) this.rivals.add(rival);
  }

  newName(): string {
    return `${this.id}-${++this.#names}`;
  }

  save(value: object, id = this.newName()): string {
    this.blocks[id] = value;
    return id;
  }

  propsFor({ app: _, ...task }: Task) {
    return { ...task, id: this.newName(), waits: this.dice.below(4) === 0 };
  }

  /** A loader that does the task. Its `cacheKey`, if it has one, keeps the site's promise. */
  load(task: Task, loaders = LOADERS): object {
    const file = this.take(loaders);
    const props = this.propsFor(task);
    if (CACHED_LOADERS.some(([, cached]) => cached === file)) this.cachedTasks.push(props.id);
    const isKeyedByUrl = this.rivals.has("otherPath") || this.rivals.has("otherQuery");
    const key = file === "keyed" && { key: `${props.id} ${EDITION}`, isKeyedByUrl };
    return block(`${task.app ?? "site"}/loaders/${file}.ts`, { ...props, ...key });
  }
}
