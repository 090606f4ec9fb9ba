import { type Context, perform, type Task } from "../tasks.ts";

export { onBeforeResolveProps } from "../tasks.ts";
export { default } from "./Shown.tsx";

export async function loader(task: Task, request: Request, ctx: Context) {
  return { value: await perform(task, request, ctx) };
}
