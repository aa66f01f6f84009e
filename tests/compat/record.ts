// Records the compatibility suite from a release:
//
//   deno run -A tests/compat/record.ts CHECKOUT [BINARY]
//
// To add a case, write it in its transcript and record again from the release. A checkout that is
// not released must never be recorded: the suite would then promise whatever it does.
import { execFileSync } from "node:child_process";
import { cpSync, existsSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import process from "node:process";
import { runCommands, workplace } from "./commands.ts";
import { runProgram } from "./library.ts";
import { runScripts } from "./scripts.ts";
import { Subject } from "./subject.ts";
import { ENTRY_POINTS, spellSurface, surfaceOf } from "./surface.ts";
import { type Case, filesIn, FIXTURES, readCases, writeCases } from "./transcript.ts";
import { recordWords } from "./words.ts";

async function rewrite(name: string, run: (cases: Case[]) => AsyncIterable<readonly unknown[]>) {
  const cases = readCases(name);
  for await (const [one, result, stderr = ""] of run(cases)) {
    one.result = result;
    if (/^(error|exit|[45]\d\d )/.test(result[0] ?? "")) {
      console.error(`${name}: ${result[0]} from ${one.text}\n${stderr}`.trimEnd());
    }
  }
  writeCases(name, cases);
}

/** A file that names each exported type and each of its members, for `deno check`. */
function typeUses(checkout: string) {
  return ENTRY_POINTS.flatMap((entry, index) => {
    const doc = execFileSync(process.execPath, ["doc", "--json", entry], { cwd: checkout });
    const [{ symbols }] = Object.values(JSON.parse(doc.toString()).nodes);
    const uses = symbols.flatMap(({ name, declarations }) =>
      declarations.filter(({ kind }) => ["interface", "typeAlias", "class"].includes(kind))
        .flatMap(({ def: { typeParams = [], properties = [], methods = [] } }) => {
          const given = typeParams.filter((it) => !it.default).map(() => "never");
          const type = `m${index}.${name}${given.length > 0 ? `<${given}>` : ""}`;
          const members = [...properties, ...methods]
            .filter((it) => !it.isStatic && /^\w+$/.test(it.name)).map((it) => `"${it.name}"`);
          return members.length > 0 ? `Pick<${type}, ${[...new Set(members)].join(" | ")}>` : type;
        })
    );
    return [
      `import type * as m${index} from "../../../${entry}";`,
      `export type Uses${index} = [\n${uses.map((use) => `  ${use},\n`).join("")}];\n`,
    ];
  }).join("\n");
}

/** Has the release write what later ones must open. Once written, these files are left alone. */
async function writeStored(subject: Subject, target: string) {
  using folder = workplace();
  const { openDatabase } = await subject.load("mod.ts");
  const schema = readFileSync(folder.path("kinds.schema"), "utf8");
  // Small segments, so that a few rows fill several, and leave some in the delta.
  await using db = await openDatabase(folder.path("out/db"), {
    schema,
    segmentRows: 4,
    deltaRows: 6,
    logLevel: "off",
  });
  await db.run(readFileSync(folder.path("kinds.ziql"), "utf8"));
  await db.close();
  await rewrite("write_stored.txt", (cases) => runCommands(subject, cases, folder.dir));
  rmSync(folder.path("out/crashed/DATA/ziq.db-shm"));
  cpSync(folder.path("out"), target, { recursive: true });
}

const [checkout, binary] = process.argv.slice(2).map((path) => resolve(path));
if (checkout === undefined) throw new Error("usage: record.ts CHECKOUT [BINARY]");
const source = [process.execPath, "run", "-A", "--quiet", join(checkout, "cli/main.ts")];
const subject = new Subject(checkout, binary ? [binary] : source);
const { version } = JSON.parse(readFileSync(join(checkout, "package.json"), "utf8"));

writeFileSync(join(FIXTURES, "surface.txt"), spellSurface(await surfaceOf(subject)));
writeFileSync(join(FIXTURES, "types.ts"), typeUses(checkout));
writeCases("program.txt", await runProgram(subject));
for (const name of filesIn("scripts")) await rewrite(name, (cases) => runScripts(subject, cases));
const words = readCases("words.ziql");
await recordWords(subject, words);
writeCases("words.ziql", words);
for (const name of filesIn("commands")) {
  using folder = workplace();
  await rewrite(name, (cases) => runCommands(subject, cases, folder.dir));
}
const stored = join(FIXTURES, "stored", version);
if (!existsSync(stored)) await writeStored(subject, stored);
using folder = workplace();
cpSync(stored, folder.path("out"), { recursive: true });
await rewrite("read_stored.txt", (cases) => runCommands(subject, cases, folder.dir));
