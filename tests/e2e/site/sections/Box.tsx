import { useContext } from "preact/hooks";
import { Tone } from "../shared.ts";
import type { Section } from "../types.ts";

interface Props {
  items: Section[];
  /** Provided to the items, through Preact's context. */
  tone?: string;
  /** Laid over each item's own props. */
  overrides?: object;
}

export default function Box({ items, tone, overrides }: Props) {
  const inherited = useContext(Tone);
  return (
    <Tone.Provider value={tone ?? inherited}>
      {items.map(({ Component, props }) => (
        <Component {...props} {...overrides} />
      ))}
    </Tone.Provider>
  );
}
