import type { JSX } from "preact";
import { useEffect, useState } from "preact/hooks";
import type { Failure, Rendered } from "../../client/index.ts";
import { Frame } from "../frame/frame.tsx";
import { useIslandFailures } from "../frame/island-failures.ts";
import { FailureReport } from "../shell/failure.tsx";
import { Notice } from "../shell/notice.tsx";
import { SampledFailures } from "../shell/samples.tsx";
import type { Entry } from "../state/entries.ts";

interface Props {
  entry: Entry;
  result?: Rendered;
  path: string;
  width: number;
}

const TOAST_MS = 4000;

export function Stage({ entry, result, path, width }: Props): JSX.Element {
  const [refusedUrl, setRefusedUrl] = useState<string>();
  const [islandFailures, onIslandFailure] = useIslandFailures(result?.html);
  useEffect(() => {
    const timer = setTimeout(() => setRefusedUrl(undefined), TOAST_MS);
    return () => clearTimeout(timer);
  }, [refusedUrl]);

  return (
    <div class="stage">
      <Failures failures={[...(result?.errors ?? []), ...islandFailures]} />
      {result?.samples && <SamplesNote failures={result.samples} />}
      <div class="canvas">
        {result ? (
          <div class="device" style={{ maxWidth: width }}>
            <Frame
              html={result.html}
              path={path}
              title={`Preview of ${entry.title}`}
              width={width}
              onLeave={setRefusedUrl}
              onIslandFailure={onIslandFailure}
            />
          </div>
        ) : hasPreview(entry) ? (
          <Notice title="Rendering" isBusy />
        ) : (
          <Notice title="Apps and actions have no preview" />
        )}
        {refusedUrl && (
          <p class="toast" role="status">
            The preview stays here. It would have gone to {refusedUrl.replace(location.origin, "")}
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
