import type { JSX } from "preact";
import type { Failure } from "../../client/index.ts";
import { chooseSamples, usesSamples } from "../state/samples.ts";
import { FailureReport } from "./failure.tsx";

export function SamplesSwitch(): JSX.Element {
  return (
    <label class="switch" title="Show sample data in place of loaders that fail">
      <input
        type="checkbox"
        role="switch"
        aria-checked={usesSamples.value}
        checked={usesSamples.value}
        onChange={(event) => chooseSamples(event.currentTarget.checked)}
      />
      Samples
    </label>
  );
}

/** The real failures that samples stand in for. */
export function SampledFailures({ failures }: { failures: Failure[] }): JSX.Element {
  return (
    <div class="sampled">
      {failures.map((failure, index) => (
        <FailureReport key={index} failure={failure} />
      ))}
    </div>
  );
}
