// Compiles lib/engine/search.zig into the module that the engine embeds. It needs tests/tools/install.
import { execFileSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

const inProject = (path: string): string => fileURLToPath(new URL(`../${path}`, import.meta.url));

export const GENERATED = inProject("lib/engine/search_wasm.ts");

const FLAGS = "-target wasm32-freestanding -mcpu=mvp+simd128 -O ReleaseFast -fno-entry -fstrip " +
  "-fno-compiler-rt -rdynamic --stack 1024 --import-memory";

/** The text of the generated module. */
export function buildSearchModule(): string {
  const folder = mkdtempSync(join(tmpdir(), "ziq-wasm-"));
  try {
    const zig = [
      "-m",
      "ziglang",
      "build-exe",
      inProject("lib/engine/search.zig"),
      ...FLAGS.split(" "),
    ];
    execFileSync(inProject(".tools/python/bin/python"), zig, { cwd: folder });
    const lines = readFileSync(join(folder, "search.wasm")).toString("base64").match(/.{1,88}/g)!;
    return "// Generated from search.zig by `deno task build:wasm`.\n" +
      `export const SEARCH_WASM = \`\n${lines.join("\n")}\`;\n`;
  } finally {
    rmSync(folder, { recursive: true });
  }
}

if (import.meta.main) writeFileSync(GENERATED, buildSearchModule());
