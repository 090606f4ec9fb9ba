import type { JSX } from "preact";
import { useEffect, useLayoutEffect, useRef, useState } from "preact/hooks";
import { type Content, followContent } from "./content.ts";
import { FrameSwapper, type Page } from "./frame-swapper.ts";
import type { FrameEvents } from "./guards.ts";

interface Props extends Page, FrameEvents {
  title: string;
  /** The viewport's width. The frame shrinks to fit if it has less room. */
  width: number;
  isThumbnail?: boolean;
}

export function Frame(props: Props): JSX.Element {
  const { html, path, title, width, isThumbnail = false } = props;
  const box = useRef<HTMLDivElement>(null);
  const host = useRef<HTMLDivElement>(null);
  const swapper = useRef<FrameSwapper>();
  const events = useRef<FrameEvents>(props);
  events.current = props;
  const [room, setRoom] = useState({ width, height: 0 });
  const [content, setContent] = useState<Content>();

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
    swapper.current ??= new FrameSwapper(host.current as HTMLElement, {
      title,
      isThumbnail,
      onLeave: (url, isClicked) => events.current.onLeave?.(url, isClicked),
      onIdleClick: () => events.current.onIdleClick?.(),
      onIslandFailure: (failure) => events.current.onIslandFailure?.(failure),
      onShow: (inner) => followContent(inner, setContent),
    });
    void swapper.current.show({ html, path });
  }, [html, path]);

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
