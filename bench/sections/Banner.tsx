export interface Props {
  title: string;
  href: string;
}

export default function Banner({ title, href }: Props) {
  return (
    <div class="flex items-center gap-4 p-4">
      <h2 class="text-xl">{title}</h2>
      <a href={href}>Ver coleção</a>
    </div>
  );
}
