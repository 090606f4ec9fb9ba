// A Preact root between two markers, with no element of its own, that contains its errors.

import { Component, type ComponentChildren, type ContainerNode, h, options, render } from "preact";
import { type Bounds, contentOf, follows, remove } from "../nodes.ts";

interface Props {
  /** The context of the island among whose children this one is. */
  context: object | undefined;
  /** After an error in rendering, the markup is lost. One in an effect leaves it whole. */
  onError(error: unknown, isFatal: boolean): void;
  children?: ComponentChildren;
}

// Preact's hook for errors is given the previous element only if the error came from rendering.
const hooks = options as { __e(error: unknown, vnode: unknown, old: unknown, info?: object): void };
const catchError = hooks.__e;
hooks.__e = (error, vnode, old, info) => catchError(error, vnode, old, { ...info, isFatal: !!old });

/** An error that nothing catches would also end the renders and effects of other islands. */
class Boundary extends Component<Props, { hasFailed?: boolean }> {
  getChildContext(): object {
    return this.props.context as object;
  }

  componentDidCatch(error: unknown, info: object): void {
    const { isFatal } = info as { isFatal: boolean };
    this.setState(isFatal ? { hasFailed: true } : {});
    this.props.onError(error, isFatal);
  }

  render(): ComponentChildren {
    return !this.state.hasFailed && this.props.children;
  }
}

/** Comes last, so whatever follows it after the first render is markup that Preact did not use. */
class Tail extends Component<{ end: ChildNode }> {
  componentDidMount(): void {
    remove(contentOf({ start: this.base as ChildNode, end: this.props.end }));
  }

  render(): string {
    return "";
  }
}

/** Renders its argument over the server's markup or, given null, unmounts. */
export type Root = (content: ComponentChildren) => void;

export function createRoot(bounds: Bounds, props: Props): Root {
  const { end } = bounds;
  const childNodes = contentOf(bounds);
  const parent = end.parentNode as Element;
  const insertBefore = (node: Node, before?: Node | null): Node | undefined => {
    // Preact steps over comments, and so past the end.
    const isInside = before?.parentNode === end.parentNode && follows(end, before);
    return end.parentNode?.insertBefore(node, isInside ? before : end);
  };
  const container = {
    namespaceURI: parent.matches("foreignObject") ? null : parent.namespaceURI,
    childNodes,
    firstChild: childNodes[0],
    insertBefore,
    // Suspense puts back with this what it took away.
    appendChild: insertBefore,
  } as unknown as ContainerNode;
  // Unlike `hydrate`, `render` also corrects the attributes of the elements that it takes over.
  return (content) => render(content && [h(Boundary, props, content), h(Tail, { end })], container);
}
