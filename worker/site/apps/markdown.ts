// `apps/decohub/components/Markdown.tsx`. Apps await it, some while they load, to show their README
// in the admin. Upstream's fetches the file and a Markdown library; this one links to the file.

import { h, type VNode } from "preact";

export async function Markdown(url: string): Promise<() => VNode> {
  const link = /^https?:/.test(url) ? h("a", { href: url }, "README") : "README";
  return () => h("p", null, "This app is described in its ", link, ".");
}
