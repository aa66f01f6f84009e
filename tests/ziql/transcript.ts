// Scripts with their recorded results. Paragraphs run one after another on one database, and each
// ends with what it printed, on lines that start with `//>`. ZIQ_RECORD=1 records them again.
//
// A paragraph that starts with `// schema` or `// migrate` is a schema for a new database or for
// this one, and `// with` gives a script's parameters. Each may be followed by JSON options.
import assert from "node:assert/strict";
import { readFileSync, writeFileSync } from "node:fs";
import process from "node:process";
import { openDatabase, ZiqError } from "../../mod.ts";

const MADE_ID = /[0-9a-f]{8}-[0-9a-f]{4}-7[0-9a-f]{3}-[0-9a-f]{4}-[0-9a-f]{12}/g;
const LINE_WIDTH = 96;

/** As the command line prints it. */
function json(value): string {
  if (Array.isArray(value)) return `[${value.map(json)}]`;
  if (value instanceof Uint8Array) return `"${btoa(String.fromCharCode(...value))}"`;
  if (typeof value === "bigint") return String(value);
  if (typeof value === "number" && !Number.isFinite(value)) {
    return value !== value ? '"nan"' : value > 0 ? '"inf"' : '"-inf"';
  }
  if (typeof value !== "object" || value === null) return JSON.stringify(value);
  return `{${Object.entries(value).map(([key, item]) => `${json(key)}:${json(item)}`)}}`;
}

function resultLines(rows, isPlan: boolean) {
  const items = rows.map((row) => json(row).replace(MADE_ID, "…"));
  if (isPlan) return rows;
  if (`[${items}]`.length <= LINE_WIDTH) return [`[${items}]`];
  return items.map((item, i) => (i === 0 ? "[" : " ") + item + (i < items.length - 1 ? "," : "]"));
}

export class Transcript {
  /** `start` is the schema and the script that `// start over` goes back to. */
  constructor(readonly layout: object, readonly start?: [schema: string, script: string]) {}

  async #open(schema: string, options = {}) {
    const opened = await openDatabase(":memory:", { schema, ...this.layout, ...options });
    await this.db?.close();
    this.db = opened;
  }

  async #run(text: string) {
    const [, directive, options = "{}"] = /^\/\/ (schema|migrate|with)( \{.*)?$/m.exec(text) ?? [];
    const source = text.replace(/^(\/\/.*\n)*/, "");
    if (directive === "schema") return await this.#open(source, JSON.parse(options)).then(() => []);
    if (this.db === undefined || text.includes("// start over")) {
      await this.#open(this.start[0]);
      await this.db.run(this.start[1]);
    }
    if (directive === "migrate") {
      const { steps } = await this.db.migrate(source, JSON.parse(options));
      return steps.map(({ change, rowsLosingData: rows }) =>
        change + (rows > 0 ? ` (loses ${rows})` : "")
      );
    }
    const results = await this.db.runAll(source, JSON.parse(options));
    return results.flatMap((rows) => resultLines(rows, source.startsWith("EXPLAIN")));
  }

  /** The same paragraphs, with the results that they give now. */
  async replay(text: string) {
    const paragraphs = [];
    for (const paragraph of text.trimEnd().split("\n\n")) {
      const script = paragraph.replace(/\n\/\/>.*/g, "");
      const lines = await this.#run(`${script}\n`).catch((error) => {
        if (!(error instanceof ZiqError)) throw error;
        return `error: ${error.message.replace(MADE_ID, "…")}`.split("\n");
      });
      paragraphs.push([script, ...lines.map((line) => `//> ${line}`)].join("\n"));
    }
    return `${paragraphs.join("\n\n")}\n`;
  }

  async [Symbol.asyncDispose]() {
    await this.db?.close();
  }
}

export const read = (path: string) => readFileSync(path, "utf8").replaceAll("\r\n", "\n");

export function assertRecorded(path: string, actual: string) {
  if (process.env.ZIQ_RECORD === "1") return writeFileSync(path, actual);
  const recorded = read(path).split("\n\n");
  actual.split("\n\n").forEach((paragraph, i) => assert.equal(paragraph, recorded[i]));
}
