// The values that the real modules export: deco 1.201, apps 0.160, and Fresh 1.7 with the `Status`
// of its older versions. `Deno` has the stable members of Deno 2.7.

export const UPSTREAM_EXPORTS: Record<string, string> = {
  "@deco/deco": `$live Context DECO_SEGMENT DaemonMode Deco HttpError JsonViewer RequestContext ValueType
    WorkflowQS allowCorsFor asResolved badRequest buildImportMap context fetch forbidden
    initContext isDeferred isResolvable lazySchemaFor newContext notFound onFetch redirect
    shortcircuit status toExecution unauthorized useFramework usePageContext useRouterContext`,
  "@deco/deco/blocks": `PAGE_CACHE_ALLOWED_KEY PAGE_DIRTY_KEY SectionCtx WorkflowContext applyProps blocks
    buildImportMap buildImportMapWith createBagKey defineBlock isSection`,
  "@deco/deco/daemon": `applyPatch generatePatch`,
  "@deco/deco/engine": `ImportMapBuilder fromEndpoint fromJSON initLoader parsePath`,
  "@deco/deco/hooks": `addAllowedQS addBlockedQS setPartialTriggerMode unstable_blockUseSectionHrefQueryStrings
    useDevice usePartialSection useScript useScriptAsDataURI useSection useSetEarlyHints`,
  "@deco/deco/htmx": `Head asset bindings framework`,
  "@deco/deco/jwt": `getKeyPair newJwtIssuer`,
  "@deco/deco/o11y": `ValueType logger meter`,
  "@deco/deco/scripts/run": `DENO_DEPLOYMENT_ID VERBOSE`,
  "@deco/deco/utils": `JsonViewer adminUrlFor createServerTimings decoManifestBuilder isAdmin isAwaitable
    metabasePreview notUndefined readFromStream resolvable singleFlight tryOrDefault`,
  "@deco/deco/web": `InvokeAwaiter forApp isEventStreamResponse proxy readFromStream withManifest`,
  "$fresh/runtime.ts": `ASSET_CACHE_BUST_KEY CSP_CONTEXT HEAD_CONTEXT Head INTERNAL_PREFIX IS_BROWSER NONE Partial
    SELF STRICT_DYNAMIC UNSAFE_EVAL UNSAFE_HASHES UNSAFE_INLINE asset assetHashingHook
    assetSrcSet nonce useCSP`,
  "$fresh/server.ts": `RenderContext STATUS_CODE ServerContext Status createHandler defineApp defineConfig
    defineLayout defineRoute start`,
  "apps/website/mod.ts": `Preview default onBeforeResolveProps`,
  "apps/htmx/mod.ts": `default preview`,
  "apps/decohub/components/Markdown.tsx": `Markdown`,
};

export const DENO_MEMBERS = `ChildProcess Command FsFile HttpClient PermissionStatus Permissions SeekMode
    UnsafeCallback UnsafeFnPointer UnsafePointer UnsafePointerView addSignalListener args
    bench build chdir chmod chmodSync chown chownSync connect connectTls consoleSize copyFile
    copyFileSync create createHttpClient createSync cwd dlopen env errors execPath exit
    exitCode gid hostname inspect kill link linkSync listen listenTls loadavg lstat lstatSync
    mainModule makeTempDir makeTempDirSync makeTempFile makeTempFileSync memoryUsage mkdir
    mkdirSync networkInterfaces noColor open openSync osRelease osUptime permissions pid ppid
    readDir readDirSync readFile readFileSync readLink readLinkSync readTextFile
    readTextFileSync realPath realPathSync refTimer remove removeSignalListener removeSync
    rename renameSync resolveDns serve startTls stat statSync stderr stdin stdout symlink
    symlinkSync systemMemoryInfo telemetry test truncate truncateSync uid umask unrefTimer
    upgradeWebSocket utime utimeSync version watchFs writeFile writeFileSync writeTextFile
    writeTextFileSync`;
