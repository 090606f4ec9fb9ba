import { useSection } from "@deco/deco/hooks";
import { Head } from "$fresh/runtime.ts";
import type { Section } from "../types.ts";

function Plain() {
  return (
    <div>
      <Plain />
    </div>
  );
}

function Linking() {
  return (
    <div hx-get={useSection()}>
      <Linking />
    </div>
  );
}

function Heading() {
  return (
    <Head>
      <Heading />
    </Head>
  );
}

interface Props {
  through: "component" | "link" | "head" | "child";
  child?: Section;
  /** How many times each level draws the child. */
  copies?: number;
}

export default function Endless({ through, child, copies = 1 }: Props) {
  if (through === "link") return <Linking />;
  if (through === "head") return <Heading />;
  if (!child) return <Plain />;
  return Array.from({ length: copies }, () => (
    <child.Component through="child" child={child} copies={copies} />
  ));
}
