export default function greet({ word }: { word: string }) {
  return async (request: Request, { params }: { params: Record<string, string> }) => {
    if (!word) throw new Error("the handler has no word");
    const text = `${word} ${params.name} by ${request.method} ${await request.text()}`;
    return new Response(text.trim(), { status: 202, headers: { "x-handled": "yes" } });
  };
}
