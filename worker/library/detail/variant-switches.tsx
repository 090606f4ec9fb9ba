import type { JSX } from "preact";
import type { Switch } from "../state/variants.ts";

interface Props {
  switches: Switch[];
  /** The index of each switch's variant, by its name. Absent or -1 lets the rules decide. */
  chosen: Record<string, number>;
  onChange(chosen: Record<string, number>): void;
}

export function VariantSwitches({ switches, chosen, onChange }: Props): JSX.Element | null {
  if (switches.length === 0) return null;
  return (
    <section class="variants" aria-label="Variants">
      <h3>Variants</h3>
      {switches.map(({ name, block, path, variants }) => (
        <fieldset key={name}>
          <legend>
            {block} {path && <code>{path}</code>}
          </legend>
          <div class="segments">
            {["Auto", ...variants.map(({ label }) => label)].map((label, position) => (
              <button
                key={position}
                type="button"
                aria-pressed={(chosen[name] ?? -1) === position - 1}
                onClick={() => onChange({ ...chosen, [name]: position - 1 })}
              >
                {label}
              </button>
            ))}
          </div>
        </fieldset>
      ))}
    </section>
  );
}
