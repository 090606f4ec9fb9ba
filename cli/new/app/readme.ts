import { markdownText } from "../source-text.ts";
import type { App } from "./index.ts";

export function writeReadme({ name, title, description, credentials, blocks }: App): string {
  const secrets = credentials.map(
    ({ prop, variable, prefix }) =>
      `| \`${prop}\` | A secret${prefix === "Basic" ? ", as `user:password`" : ""}. Set \`${variable}\` in the environment or in \`.env\`, or save it encrypted |`,
  );
  const rows = blocks.map(
    ({ file, operation: { method, path, summary } }) =>
      `| \`${name}/${file}\` | ${method} ${markdownText(path)} | ${markdownText(summary ?? "")} |`,
  );
  return `# ${markdownText(title)}

${markdownText(description ?? "A deco app, generated from an OpenAPI document.")}

## Settings

The saved block \`${name}\` installs this app. Publishing it reconfigures the app.

| Prop | Meaning |
| --- | --- |
| \`baseUrl\` | Where requests go |
${secrets.join("\n")}

## Blocks

| Key | Request | Summary |
| --- | --- | --- |
${rows.join("\n")}

Parameters are props, and a request's body is the prop \`body\`. To fill a section's prop from a
loader, give the prop the loader's result type from \`types.ts\`. To call a block over HTTP, POST its
props as JSON to \`/live/invoke/<key>\`.

## Who may call

Loaders and actions are public: anyone who reaches the site can invoke them, and the request
carries your credentials. Delete those that you do not need, with their lines in \`manifest.gen.ts\`.
To keep one for the site's own code (\`ctx.invoke\`), add this to its file:

\`\`\`ts
export const defaultVisibility = "private";
\`\`\`
`;
}
