import { asset, Head } from "$fresh/runtime.ts";
import { defineApp } from "$fresh/server.ts";
import { Tone } from "../shared.ts";

export default defineApp(async (_request, { Component }) => (
  <Tone.Provider value="the layout's tone">
    <Head>
      <link rel="stylesheet" href={asset("/styles.css")} />
    </Head>
    <main data-layout>
      <Component />
    </main>
  </Tone.Provider>
));
