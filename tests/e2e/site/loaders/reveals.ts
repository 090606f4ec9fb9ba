export default function reveals({ secret }: { secret: { get(): string | null } }) {
  return { plain: secret.get() };
}
