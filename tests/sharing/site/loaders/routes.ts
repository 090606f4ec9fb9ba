import { type Context, perform, type Task } from "../tasks.ts";

/** A redirect whose target holds the task's result. */
export default async function routes(task: Task & { path: string }, req: Request, ctx: Context) {
  const to = `/shown/${encodeURIComponent(await perform(task, req, ctx))}`;
  const value = { __resolveType: "website/handlers/redirect.ts", to };
  return [{ pathTemplate: task.path, handler: { value } }];
}
