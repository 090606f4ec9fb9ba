import type { Files } from "../files.ts";

export const STARTER_SECTIONS: Files = {
  "sections/Header.tsx": `/** @titleBy label */
interface Link {
  label: string;
  href: string;
}

export interface Props {
  /** @title Site name */
  name: string;
  links?: Link[];
}

/** @title Header */
export default function Header({ name, links = [] }: Props) {
  return (
    <header class="frame header">
      <a class="brand" href="/">{name}</a>
      <nav>{links.map(({ label, href }) => <a key={href} href={href}>{label}</a>)}</nav>
    </header>
  );
}
`,
  "sections/Hero.tsx": `import type { ImageWidget, TextArea } from "apps/admin/widgets.ts";

export interface Props {
  title: string;
  text?: TextArea;
  button?: { label: string; href: string };
  image?: ImageWidget;
}

/** @title Hero */
export default function Hero({ title, text, button, image }: Props) {
  return (
    <div class="frame hero">
      <h1>{title}</h1>
      {text && <p>{text}</p>}
      {button && <a class="button" href={button.href}>{button.label}</a>}
      {image && <img src={image} alt="" />}
    </div>
  );
}
`,
  "sections/Features.tsx": `import type { TextArea } from "apps/admin/widgets.ts";

/** @titleBy title */
interface Feature {
  title: string;
  text: TextArea;
}

export interface Props {
  features: Feature[];
}

/** @title Features */
export default function Features({ features = [] }: Props) {
  return (
    <div class="frame features" id="features">
      {features.map(({ title, text }) => (
        <article key={title} class="card">
          <h2>{title}</h2>
          <p>{text}</p>
        </article>
      ))}
    </div>
  );
}
`,
  "sections/Counter.tsx": `import { useSection } from "@deco/deco/hooks";

export interface Props {
  title?: string;
  count?: number;
}

/**
 * @title Counter
 * @description Each click has the server render this section again, with other props
 */
export default function Counter({ title = "Rendered on the server", count = 0 }: Props) {
  const less = useSection<typeof Counter>({ props: { count: count - 1 } });
  const more = useSection<typeof Counter>({ props: { count: count + 1 } });
  return (
    <div class="frame">
      <div class="card counter" hx-target="closest section" hx-swap="outerHTML">
        <h2>{title}</h2>
        <button type="button" class="button" aria-label="Less" hx-get={less}>−</button>
        <output>{count}</output>
        <button type="button" class="button" aria-label="More" hx-get={more}>+</button>
      </div>
    </div>
  );
}
`,
  "sections/Applause.tsx": `import Clap from "../islands/Clap.tsx";

export interface Props {
  title?: string;
}

/**
 * @title Applause
 * @description Its button is an island, so a click asks nothing of the server
 */
export default function Applause({ title = "Alive in the browser" }: Props) {
  return (
    <div class="frame">
      <div class="card counter">
        <h2>{title}</h2>
        <Clap label="Clap" />
      </div>
    </div>
  );
}
`,
  "sections/Footer.tsx": `export interface Props {
  text: string;
}

/** @title Footer */
export default function Footer({ text }: Props) {
  return <footer class="frame footer">{text}</footer>;
}
`,
};

export const STARTER_ISLANDS: Files = {
  "islands/Clap.tsx": `import { useState } from "preact/hooks";

/** A component under islands/ is drawn by the server, and then runs in the browser too. */
export default function Clap({ label }: { label: string }) {
  const [claps, setClaps] = useState(0);
  return (
    <button type="button" class="button" onClick={() => setClaps(claps + 1)}>
      {label}{claps > 0 && \` × \${claps}\`}
    </button>
  );
}
`,
};
