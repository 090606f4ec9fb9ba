import type { JSX } from "preact";
import { catalog, catalogProblem } from "../state/catalog.ts";
import { draftProblem } from "../state/drafts.ts";
import { loginHref } from "../state/route.ts";
import { client, socketStatus } from "../state/socket.ts";
import { BlockLink } from "./failure.tsx";

/** Problems of the whole library, as opposed to one block's. */
export function Banners(): JSX.Element {
  const failedApps = catalog.value?.apps.filter(({ error }) => error) ?? [];
  return (
    <div class="banners" role="alert">
      <ConnectionBanner />
      {draftProblem.value && <p>{draftProblem.value}</p>}
      {failedApps.map(({ block, error }) => (
        <p key={block}>
          The app <BlockLink id={block} /> is not installed: {error}
        </p>
      ))}
    </div>
  );
}

function ConnectionBanner(): JSX.Element | null {
  const problem = catalogProblem.value;
  if (problem?.needsLogin) {
    return (
      <p>
        You are signed out. <a href={loginHref()}>Sign in</a>
      </p>
    );
  }
  if (socketStatus.value === "reconnecting") {
    return (
      <p>
        The server is out of reach, so previews may be out of date. Your edits are kept.{" "}
        <button type="button" class="link" onClick={() => client.retryNow()}>
          Retry now
        </button>
      </p>
    );
  }
  return problem && catalog.value ? <p>The list may be out of date. {problem.message}</p> : null;
}
