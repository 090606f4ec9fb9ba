import "./history.css";
import type { JSX } from "preact";
import { useEffect } from "preact/hooks";
import { Notice } from "../shell/notice.tsx";
import { Toolbar } from "../shell/toolbar.tsx";
import { historyHref } from "../state/route.ts";
import { socketStatus } from "../state/socket.ts";
import { RevisionList } from "./revision-list.tsx";
import { RevisionView } from "./revision-view.tsx";
import { count, openRevision, refreshRevisions, revisions, revisionsProblem } from "./revisions.ts";

export function History(): JSX.Element {
  useEffect(() => void refreshRevisions(), [socketStatus.value]);
  const [all, open, problem] = [revisions.value, openRevision.value, revisionsProblem.value];
  return (
    <>
      <Toolbar
        title="History"
        subtitle={all && `${count(all.length, "revision")} of the site's blocks`}
      >
        <span class="problem" role="status">
          {problem && `The history cannot be read. ${problem}`}
        </span>
      </Toolbar>
      {all ? (
        <div class="history">
          <RevisionList revisions={all} />
          {open ? <RevisionView key={open.sequence} revision={open} /> : <Missing />}
        </div>
      ) : (
        !problem && <Notice title="Loading the history" isBusy />
      )}
    </>
  );
}

function Missing(): JSX.Element {
  if (revisions.value?.length === 0) return <Notice title="Nothing is published yet" />;
  return (
    <Notice title="There is no such revision">
      <p>Only the latest ones are kept.</p>
      <a href={historyHref()}>Show the current one</a>
    </Notice>
  );
}
