import { Head } from "$fresh/runtime.ts";

function Failing(): never {
  throw new Error("failed after adding to the head");
}

export default function Headed({ name, fails }: { name: string; fails?: boolean }) {
  return (
    <>
      <Head>
        <meta name="mark" content={name} />
      </Head>
      <samp>{name}</samp>
      {fails && <Failing />}
    </>
  );
}
