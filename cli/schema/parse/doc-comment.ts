import ts from "typescript";
import type { Doc } from "../syntax.ts";

const TAG = /(?:^|\s)@(\w+)(.*?)(?=\s@\w|$)/gm;

/** The tags of the comments before a node. As in deco, any kind of comment may hold tags. */
export function docOf(node: ts.Node, source: ts.SourceFile): Doc | undefined {
  // A comment on the line of the previous token counts as trailing, as in `{ /** … */ a: 1 }`.
  const sameLine = ts.getTrailingCommentRanges(source.text, node.pos) ?? [];
  const ranges = [
    ...sameLine.filter((range) => source.text.startsWith("/**", range.pos)),
    ...(ts.getLeadingCommentRanges(source.text, node.pos) ?? []),
  ];
  const doc: Doc = {};
  let prose = "";
  for (const { pos, end } of ranges) {
    const comment = source.text.slice(pos, end);
    const text = stripMarkers(comment);
    if (comment.startsWith("/**")) prose = text.split(/(?:^|\s)@\w/, 1)[0] ?? "";
    for (const [, tag = "", value = ""] of text.matchAll(TAG)) doc[tag] = value.trim();
  }
  prose = prose.replace(/\s+/g, " ").trim();
  if (prose && !doc.description) doc.description = prose;
  return Object.keys(doc).length > 0 ? doc : undefined;
}

function stripMarkers(comment: string): string {
  if (comment.startsWith("//")) return comment.slice(2);
  return comment.replace(/^\/\*+|\*+\/$/g, "").replace(/\n[ \t]*\*+/g, "\n");
}
