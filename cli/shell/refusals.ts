// What a command cannot do in the shell, though it can outside.
import { STDIN } from "../../lib/files/read.ts";
import { UsageError } from "../arguments/command.ts";
import type { Invocation } from "../arguments/invocation.ts";
import { grabOperands } from "../arguments/grab_operands.ts";
import { DB } from "../table/flags.ts";

/** The operand that is standard input when it is left out. */
const IMPLIED_INPUT = new Map([
  ["zon fmt", 0],
  ["zon to-json", 0],
  ["zon from-json", 0],
  ["store pack", 1],
  ["run", 0],
  ["lsp", 0],
]);
/** Operands and flags whose value is never a path. */
const PLAIN_TEXT = /^(VALUE|TEXT|OLD|NEW|CHAR|KEY|NAME|\w+=(?!FILE)\w+)$/;

/** Commands that work inside a transaction, and see its changes. Others need the whole database. */
const JOIN_TRANSACTIONS = new Set([
  "run",
  "import",
  "dump",
  "db state",
  "db metrics",
  "schema init",
  "schema describe",
  "schema types",
]);

function readsStandardInput(invocation: Invocation): boolean {
  const { command, operands } = invocation;
  if (
    IMPLIED_INPUT.get(command.name) === operands.length &&
    !invocation.has("file")
  ) return true;
  if (command.name === "grab" && grabOperands(operands)[1].length === 0) {
    return true;
  }
  if (invocation.has("stop-with-stdin")) return true;
  const given = [
    ...operands.map((text, i) => [command.operands[i] ?? "", text] as const),
    ...command.flags.flatMap(({ long, value = "" }) =>
      invocation.list(long).map((text) => [value, text] as const)
    ),
  ];
  return given.some(([name, text]) =>
    !PLAIN_TEXT.test(name) && (text === STDIN || text.endsWith(`=${STDIN}`))
  );
}

/** Throws if the shell cannot run a command now. */
export function checkRunnable(
  invocation: Invocation,
  inTransaction: boolean,
): void {
  const { name, flags } = invocation.command;
  if (name === "") {
    throw new UsageError(
      "this is the shell already",
      '"help" lists its commands',
    );
  }
  if (readsStandardInput(invocation)) {
    const hint = name === "run" ? 'as in run "GRAB User", or run -f SCRIPT' : "name a file instead";
    throw new UsageError(
      `${name} cannot read standard input here: the shell is reading it`,
      hint,
    );
  }
  const needsDatabase = name === "db use" ||
    flags.some(({ long }) => long === DB.long);
  if (inTransaction && needsDatabase && !JOIN_TRANSACTIONS.has(name)) {
    const hint = "COMMIT or ROLLBACK first";
    throw new UsageError(`${name} cannot run inside a transaction`, hint);
  }
}
