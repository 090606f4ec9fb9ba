import "./history.css";
import type { JSX } from "preact";
import { useEffect } from "preact/hooks";
import { Icon } from "../shell/icon.tsx";
import { Notice } from "../shell/notice.tsx";
import { historyHref, hrefOf } from "../state/route.ts";
import { socketStatus } from "../state/socket.ts";
import { RevisionList } from "./revision-list.tsx";
import { RevisionView } from "./revision-view.tsx";
import { count, openRevision, refreshRevisions, revisions, revisionsProblem } from "./revisions.ts";

export function History(): JSX.Element {
  useEffect(() => void refreshRevisions(), [socketStatus.value]);
  const [all, open, problem] = [revisions.value, openRevision.value, revisionsProblem.value];
  return (
    <>
      <div class="bar toolbar">
        <a class="icon-button" href={hrefOf()} aria-label="Back to the gallery">
          <Icon name="back" />
        </a>
        <div class="heading">
          <h1>History</h1>
          <p>{all && `${count(all.length, "revision")} of the site's blocks`}</p>
        </div>
        <span class="problem" role="status">
          {problem && `The history cannot be read. ${problem}`}
        </span>
      </div>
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
