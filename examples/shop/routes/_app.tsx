import { asset, Head } from "$fresh/runtime.ts";
import { defineApp } from "$fresh/server.ts";

export default defineApp((_request, context) => (
  <>
    <Head>
      <link rel="stylesheet" href={asset("/shop.css")} />
      <link rel="icon" href={asset("/images/logo.svg")} />
    </Head>
    <context.Component />
  </>
));
