// How `zon check` prints what it finds.
import type { Diagnostic } from "../../../lib/text/diagnostic.ts";
import { printable } from "../../../lib/text/printable.ts";
import { print, report, tell } from "../../output/terminal.ts";

export interface FindingsPrinter {
  add(diagnostic: Diagnostic): void;
  /** A line that is no finding. */
  say(line: string): void;
  end(): void;
}

function asJson({ path, line, column, severity, message, hint }: Diagnostic): string {
  const fields = { path, line, column, severity, message, hint };
  return JSON.stringify(fields, (_, value) => value ?? null);
}

/** A workflow command, which GitHub Actions shows beside the line. */
function asAnnotation({ path, line, column, severity, message, hint }: Diagnostic): string {
  const where = Object.entries({ file: path?.replaceAll("\\", "/"), line, col: column })
    .filter(([, value]) => value !== undefined)
    .map(([key, value]) => `${key}=${printable(`${value}`).replace(/[%:,]/g, encodeURIComponent)}`);
  const lines = [message, ...hint?.split("\n") ?? []].map((text) =>
    printable(text).replaceAll("%", "%25")
  );
  const command = [severity === "note" ? "notice" : severity, where.join(",")].join(" ").trim();
  return `::${command}::${lines.join("%0A")}\n`;
}

/** `ownsOutput` is false while standard output carries a fixed file. */
export function findingsPrinter(format: string | undefined, ownsOutput: boolean): FindingsPrinter {
  const say = ownsOutput ? (line: string): void => print(`${line}\n`) : tell;
  if (format === "github") return { add: (found) => print(asAnnotation(found)), say, end() {} };
  if (format !== "json") return { add: report, say, end() {} };
  const listed: string[] = [];
  return {
    add: (found) => void listed.push(asJson(found)),
    say: tell,
    end: () => print(listed.length === 0 ? "[]\n" : `[\n${listed.join(",\n")}\n]\n`),
  };
}
