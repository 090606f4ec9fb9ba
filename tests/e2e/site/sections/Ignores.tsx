export default function Ignores(_props: { value?: unknown }) {
  return <samp>ignored</samp>;
}
