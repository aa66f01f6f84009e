// Programs and data that are not part of the project. tests/tools/install installs the programs.
import { existsSync, readdirSync } from "node:fs";
import { delimiter, join } from "node:path";
import process from "node:process";
import { test } from "node:test";
import { ROOT } from "./cli.ts";

export interface Need {
  /** Where it is; meaningful only if `found`. */
  path: string;
  found: boolean;
  message: string;
  /** CI installs every tool, so there a missing one is a failure. */
  isTool: boolean;
}

function tool(name: string, candidates: string[]): Need {
  const path = candidates.find((candidate) => existsSync(candidate));
  const message = `${name} is not installed; run tests/tools/install`;
  return { path: path ?? name, found: path !== undefined, message, isTool: true };
}

const VENV = join(ROOT, ".tools/python");
const pythons = existsSync(join(VENV, "lib")) ? readdirSync(join(VENV, "lib")) : [];

/** The pinned Zig. */
export const ZIG = tool(
  "Zig",
  pythons.map((v) => join(VENV, "lib", v, "site-packages/ziglang/zig")),
);

/** A Python with duckdb, openpyxl, XlsxWriter and pyarrow. */
export const PYTHON = tool("Python with the test packages", [join(VENV, "bin/python")]);

/** Neovim, from conda-forge. */
export const NEOVIM = tool("Neovim", [join(ROOT, ".tools/nvim/bin/nvim")]);

/** A package of tests/tools/package.json. */
export function npmTool(name: string): Need {
  return tool(name, [join(ROOT, "tests/tools/node_modules", name)]);
}

/** A program on the PATH. */
export function program(name: string): Need {
  return tool(name, (process.env.PATH ?? "").split(delimiter).map((dir) => join(dir, name)));
}

/** Other people's files, which are read in place and never copied into the project. */
export function corpus(name: string): Need {
  const path = join(process.env.ZIQ_CORPUS ?? join(ROOT, "../shared"), name);
  const message = `the corpus ${name} is absent; ZIQ_CORPUS names its folder`;
  return { path, found: existsSync(path), message, isTool: false };
}

/** A test that skips with a message when something it needs is missing, or fails in CI. */
export function testWith(needs: Need[], name: string, body: () => void | Promise<void>) {
  const missing = needs.filter((need) => !need.found);
  const fatal = process.env.CI === "true" && missing.find((need) => need.isTool);
  if (fatal) {
    test(name, () => Promise.reject(new Error(fatal.message)));
  } else if (missing.length > 0) {
    test(`${name} (skipped: ${missing[0].message})`, { skip: true }, () => {});
  } else test(name, body);
}
