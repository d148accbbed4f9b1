// Builds the static site into `dist/`.
//
//   --quick      a slower module that is built sooner
//   --page-only  keep the module that is in `dist/`
//   --serve      then serve the site on this computer

import { execFileSync } from "node:child_process";
import { copyFileSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { parse } from "node:path";
import { parseArgs } from "node:util";
import { build } from "esbuild";
import type { Example } from "../src/views/gallery";
import { MACHINES, NOTATIONS } from "../src/workspace";
import { serve } from "./serve";

const flag = { type: "boolean" } as const;
const { values: options } = parseArgs({ options: { quick: flag, "page-only": flag, serve: flag } });

function examples(machine: string): Example[] {
  const read = (file: string) => ({
    machine,
    name: parse(file).name,
    notation: parse(file).ext.slice(1),
    text: readFileSync(`../examples/${machine}/${file}`, "utf8"),
  });
  return readdirSync(`../examples/${machine}`)
    .sort()
    .map(read)
    .filter(({ notation }) => NOTATIONS.includes(notation));
}

mkdirSync("dist", { recursive: true });
if (!options["page-only"]) {
  const profile = options.quick ? "quick" : "release";
  const module = execFileSync("sh", ["wasm/build", profile], {
    encoding: "utf8",
    stdio: ["ignore", "pipe", "inherit"],
  });
  copyFileSync(module.trim(), "dist/landin.wasm");
}

// The parts of one build only work together, so a browser must not take any from an older one.
const stamp = Date.now().toString(36);
writeFileSync("dist/index.html", readFileSync("index.html", "utf8").replaceAll("?BUILD", `?${stamp}`));
copyFileSync("icon.svg", "dist/icon.svg");
await build({
  entryPoints: { main: "src/main.ts", worker: "src/worker.ts", style: "styles/style.css" },
  outdir: "dist",
  bundle: true,
  minify: true,
  target: "es2022",
  define: {
    EXAMPLES: JSON.stringify(MACHINES.flatMap(examples)),
    WORKER_URL: JSON.stringify(`worker.js?${stamp}`),
    MODULE_URL: JSON.stringify(`landin.wasm?${stamp}`),
  },
});
console.log(
  options.serve ? `The playground is at ${(await serve(8000)).url}` : "The playground is in playground/dist.",
);
