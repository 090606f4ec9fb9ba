import type { ComponentChild, JSX } from "preact";
import { useEffect, useState } from "preact/hooks";
import type { Failure } from "../../client/index.ts";
import type { ClickedSection } from "../frame/choosing.ts";
import { Frame } from "../frame/frame.tsx";
import { BlockLink, FailureReport } from "../shell/failure.tsx";
import { Notice } from "../shell/notice.tsx";
import { SampledFailures } from "../shell/samples.tsx";
import type { Entry } from "../state/entries.ts";
import type { Preview } from "../state/requests.ts";
import type { Choosing } from "./use-choice.ts";

interface Props {
  entry: Entry;
  result?: Preview;
  path: string;
  width: number;
  choosing?: Choosing;
}

const TOAST_MS = 4000;

export function Stage({ entry, result, path, width, choosing }: Props): JSX.Element {
  const [toast, setToast] = useState<ComponentChild>();
  const [islandFailures, setIslandFailures] = useState<Failure[]>([]);
  useEffect(() => {
    const timer = setTimeout(() => setToast(undefined), TOAST_MS);
    return () => clearTimeout(timer);
  }, [toast]);

  const onLeave = (url: string): void =>
    setToast(`The preview stays here. It would have gone to ${url.replace(location.origin, "")}`);
  const onSectionClick = (clicked: ClickedSection): void => {
    const block = choosing?.onSectionClick(clicked);
    if (block === undefined) return;
    setToast(
      <>
        This section is saved in <BlockLink id={block} />.
      </>,
    );
  };

  return (
    <div class="stage">
      <Failures failures={[...(result?.errors ?? []), ...islandFailures]} />
      {result?.samples && <SamplesNote failures={result.samples} />}
      <div class="canvas">
        {result ? (
          <div class="device" style={{ maxWidth: width }}>
            <Frame
              result={result}
              path={path}
              title={`Preview of ${entry.title}`}
              width={width}
              outlined={choosing?.outlined}
              onLeave={onLeave}
              onSectionClick={onSectionClick}
              onIslandFailures={setIslandFailures}
            />
          </div>
        ) : hasPreview(entry) ? (
          <Notice title="Rendering" isBusy />
        ) : (
          <Notice title="Apps and actions have no preview" />
        )}
        {toast && (
          <p class="toast" role="status">
            {toast}
          </p>
        )}
      </div>
    </div>
  );
}

function Failures({ failures: [first, ...rest] }: { failures: Failure[] }): JSX.Element | null {
  if (!first) return null;
  return (
    <div class="failures" role="alert">
      <FailureReport failure={first} />
      {rest.length > 0 && (
        <details>
          <summary>{rest.length} more</summary>
          {rest.map((failure, index) => (
            <FailureReport key={index} failure={failure} />
          ))}
        </details>
      )}
    </div>
  );
}

function SamplesNote({ failures }: { failures: Failure[] }): JSX.Element {
  const { length } = failures;
  return (
    <details class="samples-note">
      <summary>Sample data stands in for {length === 1 ? "a loader" : `${length} loaders`}</summary>
      <SampledFailures failures={failures} />
    </details>
  );
}

export function hasPreview({ kind }: Entry): boolean {
  return kind !== "apps" && kind !== "actions";
}
