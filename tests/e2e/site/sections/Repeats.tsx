import type { Section } from "../types.ts";

export default function Repeats({ child, copies }: { child: Section; copies: number }) {
  return Array.from({ length: copies }, () => <child.Component {...child.props} />);
}
