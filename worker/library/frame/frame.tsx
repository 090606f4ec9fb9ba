import type { JSX } from "preact";
import { useEffect, useLayoutEffect, useRef, useState } from "preact/hooks";
import type { Preview } from "../state/requests.ts";
import { outline, scrollToSection } from "./choosing.ts";
import { type Content, followContent } from "./content.ts";
import { FrameSwapper, type Page, type PreviewEvents } from "./frame-swapper.ts";

export interface Outlined {
  /** The section's. */
  id: string;
  /** The frame scrolls to the section once for each of these. */
  scrollFor?: object;
}

interface Props extends PreviewEvents {
  result: Preview;
  /** What the document's scripts see as their path, unless the result has one of its own. */
  path: string;
  outlined?: Outlined;
  title: string;
  /** The viewport's width. The frame shrinks to fit if it has less room. */
  width: number;
  isThumbnail?: boolean;
}

export function Frame(props: Props): JSX.Element {
  const { result, outlined, title, width, isThumbnail = false } = props;
  const box = useRef<HTMLDivElement>(null);
  const host = useRef<HTMLDivElement>(null);
  const swapper = useRef<FrameSwapper>();
  const events = useRef<PreviewEvents>(props);
  events.current = props;
  const [room, setRoom] = useState({ width, height: 0 });
  const [content, setContent] = useState<Content>();
  const [shown, setShown] = useState<Document>();
  const page = pageOf(result, props.path);

  useLayoutEffect(() => {
    const element = box.current as HTMLElement;
    const measure = (): void =>
      setRoom({ width: element.clientWidth, height: element.clientHeight });
    const observer = new ResizeObserver(measure);
    observer.observe(element);
    measure();
    return () => observer.disconnect();
  }, []);

  useEffect(() => {
    let measure = (): void => {};
    swapper.current ??= new FrameSwapper(host.current as HTMLElement, {
      title,
      isThumbnail,
      onLeave: (url, isClicked) => events.current.onLeave?.(url, isClicked),
      onIdleClick: () => events.current.onIdleClick?.(),
      onSectionClick: (clicked) => events.current.onSectionClick?.(clicked),
      onIslandFailures: (failures) => events.current.onIslandFailures?.(failures),
      onShow: (inner) => {
        measure = followContent(inner, setContent);
        setShown(inner);
      },
      onUpdate: () => measure(),
    });
    void swapper.current.show(page);
  }, [page.html, page.path, page.series?.name]);

  useEffect(() => shown && outlined && outline(shown, outlined.id), [shown, outlined?.id]);
  useEffect(() => {
    if (shown && outlined?.scrollFor) scrollToSection(shown, outlined.id);
  }, [outlined?.id, outlined?.scrollFor]);

  const scale = Math.min(1, room.width / width) || 1;
  const height = room.height / scale;
  // A short section sits in the middle of its card. One with no height may be fixed to an edge.
  const spare = isThumbnail && content?.height ? Math.max(0, height - content.height) : 0;
  const transform = `scale(${scale}) translateY(${spare / 2}px)`;
  return (
    <div class="frame" ref={box} style={{ background: content?.background }}>
      <div class="viewport" ref={host} style={{ width, height, transform }} />
      {content?.isBlank && <p class="blank">Nothing in view</p>}
    </div>
  );
}

function pageOf({ html, url, build, script }: Preview, path: string): Page {
  if (!url) return { html, path };
  const series = script ? { name: `${build} ${url}`, script } : undefined;
  return { html, path: new URL(url, location.href).searchParams.get("path") ?? path, series };
}
