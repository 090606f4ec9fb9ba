import { notFound, redirect } from "@deco/deco";

export default function answers({ to }: { to?: string }, request: Request) {
  if (to) redirect(new URL(to, request.url).href);
  notFound();
}
