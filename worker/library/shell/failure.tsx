import type { JSX } from "preact";
import type { Failure } from "../../client/index.ts";
import { blocksById } from "../state/catalog.ts";
import { hrefOf } from "../state/route.ts";

export function BlockLink({ id }: { id: string }): JSX.Element {
  const exists = blocksById.value.has(id);
  return exists ? <a href={hrefOf({ type: "blocks", id })}>{id}</a> : <code>{id}</code>;
}

/** The cause of a failure, and the block and the prop where it lies. */
export function FailureReport({ failure }: { failure: Failure }): JSX.Element {
  const { code, message, block, path } = failure;
  return (
    <div class="failure">
      <p class="cause" title={message}>
        <span class="badge danger">{code}</span> {message}
      </p>
      {(block || path) && (
        <p class="place">
          {block && (
            <>
              In <BlockLink id={block} />{" "}
            </>
          )}
          {path && (
            <>
              at <code>{path}</code>
            </>
          )}
        </p>
      )}
    </div>
  );
}
