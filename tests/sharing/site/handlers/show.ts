export default function show({ value }: { value: string }) {
  return () => new Response(`<samp>${value}</samp>`);
}
