import { pascalCase, wordsOf } from "./names.ts";

/** A section that brings its own styles, so that it looks right in any site. */
export function sectionTemplate(name: string): string {
  const title = wordsOf(name).join(" ");
  const component = pascalCase(name, "Section").replace(
    /^(Props|Link|ImageWidget|TextArea)$/,
    "$1Section",
  );
  return `import type { ImageWidget, TextArea } from "apps/admin/widgets.ts";

interface Link {
  label: string;
  href: string;
}

export interface Props {
  title?: string;
  /** @description A sentence or two under the title */
  text?: TextArea;
  image?: ImageWidget;
  /** @title Button */
  link?: Link;
}

const styles = {
  frame: "display:flex;flex-wrap:wrap;align-items:center;gap:2.5rem;max-width:64rem;margin:0 auto;padding:4rem 1.5rem",
  title: "margin:0;font-size:2.25rem;font-weight:700;line-height:1.15",
  text: "margin:1rem 0 0;font-size:1.125rem;line-height:1.6;opacity:.75",
  link: "display:inline-block;margin-top:1.5rem;padding:.75rem 1.5rem;border-radius:2rem;background:#4f46e5;color:#fff;font-weight:600;text-decoration:none",
  image: "flex:1 1 18rem;min-width:0;aspect-ratio:3/2;object-fit:cover;border-radius:1rem",
};

/** @title ${title} */
export default function ${component}({
  title = "${title}",
  text = "Change this text in the library, or the markup in the section's file.",
  image,
  link,
}: Props) {
  return (
    <div style={styles.frame}>
      <div style="flex:1 1 18rem">
        <h2 style={styles.title}>{title}</h2>
        <p style={styles.text}>{text}</p>
        {link && <a href={link.href} style={styles.link}>{link.label}</a>}
      </div>
      {image && <img src={image} alt="" loading="lazy" style={styles.image} />}
    </div>
  );
}
`;
}
