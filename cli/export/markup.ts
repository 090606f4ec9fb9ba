/** For HTML and XML, in text and in quoted attributes. */
export function escapeMarkup(text: string): string {
  return text.replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);
}

export function sitemap(origin: string, paths: string[]): string {
  const entries = paths.map((path) => {
    const { pathname } = new URL(`https://site.invalid${path}`);
    return `  <url><loc>${escapeMarkup(origin + pathname)}</loc></url>\n`;
  });
  return `<?xml version="1.0" encoding="UTF-8"?>
<urlset xmlns="http://www.sitemaps.org/schemas/sitemap/0.9">
${entries.join("")}</urlset>
`;
}
