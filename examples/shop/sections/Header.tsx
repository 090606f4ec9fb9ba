import type { ImageWidget } from "apps/admin/widgets.ts";
import type { JSX } from "preact";

/** @titleBy label */
export interface Link {
  label: string;
  href: string;
}

export interface Props {
  /** @title Shop name */
  name: string;
  logo?: ImageWidget;
  links?: Link[];
}

export default function Header({
  name = "Kiln",
  logo = "/images/logo.svg",
  links = [],
}: Props): JSX.Element {
  return (
    <header class="header">
      <a class="brand" href="/">
        <img src={logo} alt="" width={32} height={32} />
        {name}
      </a>
      <nav aria-label="Main">
        {links.map(({ label, href }) => (
          <a key={href} href={href}>
            {label}
          </a>
        ))}
      </nav>
    </header>
  );
}
