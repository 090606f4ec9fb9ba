import { redirect } from "@deco/deco";
import { useSection } from "@deco/deco/hooks";
import type { Context } from "../types.ts";

export const loader = () => ({ status: "empty" });

export async function action({ list }: { list?: string }, request: Request, ctx: Context) {
  const form = await request.formData();
  ctx.response.headers.append("set-cookie", "joined=1");
  ctx.response.headers.append("set-cookie", `list=${list}`);
  if (form.has("next")) redirect(new URL(String(form.get("next")), request.url).href);
  return { status: `${form.get("email")} joined ${list}` };
}

export default function Form({ status }: { status: string }) {
  return (
    <form hx-post={useSection()}>
      <samp>{status}</samp>
    </form>
  );
}
