interface Link {
  label: string;
  href: string;
}

export interface Props {
  title: string;
  columns: { heading: string; links: Link[] }[];
}

function Item({ label, href }: Link) {
  return (
    <li class="py-1">
      <a class="text-sm font-medium text-base-400 hover:underline" href={href}>
        {label}
      </a>
    </li>
  );
}

export default function Footer({ title, columns }: Props) {
  return (
    <footer class="container flex flex-col gap-5 px-5 py-10">
      <h2 class="text-xl">{title}</h2>
      {columns.map(({ heading, links }) => (
        <nav class="flex flex-col gap-4" aria-label={heading}>
          <h3 class="text-base font-semibold">{heading}</h3>
          <ul>
            {links.map((link) => (
              <Item {...link} />
            ))}
          </ul>
        </nav>
      ))}
    </footer>
  );
}
