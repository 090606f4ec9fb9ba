import { usePartialSection } from "@deco/deco/hooks";

export default function Partial({ tab = "first" }: { tab?: string }) {
  return (
    <button type="button" {...usePartialSection({ props: { tab: "second" }, mode: "append" })}>
      <samp>{tab}</samp>
    </button>
  );
}
