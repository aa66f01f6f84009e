// Compiles each Zig source in lib/ into the module that is embedded beside it. It needs tests/tools/install.
import { execFileSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { basename, join } from "node:path";
import { fileURLToPath } from "node:url";

const inProject = (path: string): string => fileURLToPath(new URL(`../${path}`, import.meta.url));

const SOURCES = [
  "lib/columns/match/simd",
  "lib/codecs/write/flat_rows",
  "lib/codecs/read/quick/split",
  "lib/codecs/declared/snappy",
];
const FLAGS =
  "-target wasm32-freestanding -mcpu=mvp+simd128+nontrapping_fptoint -O ReleaseFast -fno-entry " +
  "-fstrip -fno-compiler-rt -rdynamic --stack 1024 --import-memory --import-symbols";

function compile(source: string): string {
  const name = basename(source);
  const folder = mkdtempSync(join(tmpdir(), "ziq-wasm-"));
  try {
    const zig = ["-m", "ziglang", "build-exe", inProject(`${source}.zig`), ...FLAGS.split(" ")];
    execFileSync(inProject(".tools/python/bin/python"), zig, { cwd: folder });
    const lines = readFileSync(join(folder, `${name}.wasm`)).toString("base64").match(/.{1,88}/g)!;
    return `// Generated from ${name}.zig by \`deno task build:wasm\`.\n` +
      `export const ${name.toUpperCase()}_WASM = \`\n${lines.join("\n")}\`;\n`;
  } finally {
    rmSync(folder, { recursive: true });
  }
}

/** The path and text of each generated module. */
export function buildModules(): [path: string, text: string][] {
  return SOURCES.map((source) => [inProject(`${source}_wasm.ts`), compile(source)]);
}

if (import.meta.main) { for (const [path, text] of buildModules()) writeFileSync(path, text); }
