import type { JSX, RefObject } from "preact";
import { useEffect, useRef, useState } from "preact/hooks";
import type { Failure } from "../../client/index.ts";
import { Frame } from "../frame/frame.tsx";
import { FailureReport } from "../shell/failure.tsx";
import { SampledFailures } from "../shell/samples.tsx";
import { resultOf, setOnScreen } from "../state/cards.ts";
import type { Entry } from "../state/entries.ts";
import { isEdited } from "../state/filters.ts";
import { pathOf } from "../state/requests.ts";
import { hrefOf, navigate } from "../state/route.ts";
import { exampleOf } from "../state/verdicts.ts";

/** Just wide enough that sites lay it out as a desktop, so that a card stays legible. */
const VIEWPORT_WIDTH = 1100;
/** A card that only flies past in a fast scroll gets no frame. */
const DWELL_MS = 60;

export function Card({ entry }: { entry: Entry }): JSX.Element {
  const element = useRef<HTMLElement>(null);
  const isNear = useNearScreen(element, entry.name);
  const result = resultOf(entry.name).value;
  const [found, setFound] = useState<{ html?: string; failures: Failure[] }>({ failures: [] });
  // Off screen there is no frame to say whether a newer render has them too.
  const islandFailures = isNear || found.html === result?.html ? found.failures : [];
  const errors = [...(result?.errors ?? []), ...islandFailures];
  // A failure that the network would cure must not hide one that it would not.
  const failure = errors.find(({ offline }) => !offline) ?? errors[0];
  const failedState = failure?.offline ? "offline" : "broken";
  const state = failure ? failedState : result ? "ready" : "loading";
  const isSample = entry.type === "modules" && exampleOf(entry.id) === undefined;
  const samples = result?.samples ?? [];
  const [showsSampled, setShowsSampled] = useState(false);
  const open = (): void => navigate(hrefOf(entry));
  return (
    <article class="card" ref={element} data-name={entry.name} data-state={state}>
      <div class="thumbnail">
        {result && isNear && (
          <Frame
            result={result}
            path={pathOf(entry)}
            title={`Preview of ${entry.title}`}
            width={VIEWPORT_WIDTH}
            isThumbnail
            onLeave={(_, isClicked) => isClicked && open()}
            onIdleClick={open}
            onIslandFailures={(failures) => setFound({ html: result.html, failures })}
          />
        )}
        {failure && (
          <div class="overlay">
            <FailureReport failure={failure} />
          </div>
        )}
        {showsSampled && samples.length > 0 && <SampledFailures failures={samples} />}
      </div>
      <div class="caption">
        <h3>
          <a class="card-link" href={hrefOf(entry)}>
            {entry.title}
          </a>
        </h3>
        {isSample && <span class="badge">Sample props</span>}
        {samples.length > 0 && (
          <button
            type="button"
            class="badge warning"
            title="Show what really happened"
            aria-expanded={showsSampled}
            onClick={() => setShowsSampled(!showsSampled)}
          >
            Sample data
          </button>
        )}
        {isEdited(entry) && <span class="badge accent">Edited</span>}
        {failure && (
          <span class="badge danger">
            {failure.offline ? "Offline" : "Broken"}
            {errors.length > 1 && ` ×${errors.length}`}
          </span>
        )}
        <p>{entry.subtitle}</p>
      </div>
    </article>
  );
}

function useNearScreen(element: RefObject<HTMLElement>, name: string): boolean {
  const [isNear, setIsNear] = useState(false);
  useEffect(() => {
    const card = element.current as HTMLElement;
    let timer: number | undefined;
    const observer = new IntersectionObserver(
      (changes) => {
        const isIntersecting = changes.at(-1)?.isIntersecting ?? false;
        setOnScreen(name, isIntersecting);
        clearTimeout(timer);
        timer = window.setTimeout(() => setIsNear(isIntersecting), isIntersecting ? DWELL_MS : 0);
      },
      { root: card.closest(".gallery"), rootMargin: "200px 0px" },
    );
    observer.observe(card);
    return () => {
      observer.disconnect();
      clearTimeout(timer);
      setOnScreen(name, false);
    };
  }, [name]);
  return isNear;
}
