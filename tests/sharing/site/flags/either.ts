export default function either(props: { when: unknown; yes: unknown; no: unknown }) {
  return { matcher: props.when, true: props.yes, false: props.no };
}
