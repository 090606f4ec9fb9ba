import { useSection } from "@deco/deco/hooks";

interface Props {
  label?: string;
  count?: number;
  href?: string;
}

export default function Counter({ label = "unlabelled", count = 0, href }: Props) {
  return (
    <button type="button" hx-get={useSection({ props: { count: count + 1 }, href })}>
      <samp>{`${label} ${count}`}</samp>
    </button>
  );
}
