import { quoted } from "../../lib/text/printable.ts";
import { type Command, UsageError } from "./command.ts";

/** A command line that has been checked against its command. */
export class Invocation {
  readonly command: Command;
  readonly operands: readonly string[];
  readonly #flags: ReadonlyMap<string, readonly string[]>;

  constructor(
    command: Command,
    operands: readonly string[],
    flags: ReadonlyMap<string, readonly string[]>,
  ) {
    this.command = command;
    this.operands = operands;
    this.#flags = flags;
  }

  /** An operand that the table marks as required. */
  operand(index: number): string {
    return this.operands[index]!;
  }

  has(flag: string): boolean {
    return this.#flags.has(flag);
  }

  text(flag: string): string | undefined {
    return this.#flags.get(flag)?.at(-1);
  }

  list(flag: string): readonly string[] {
    return this.#flags.get(flag) ?? [];
  }

  /** A flag whose value is a whole number, zero or more. */
  count(flag: string): number | undefined {
    const text = this.text(flag);
    if (text === undefined) return undefined;
    if (/^\d{1,15}$/.test(text)) return Number(text);
    throw new UsageError(`--${flag} takes a whole number, not ${quoted(text)}`);
  }

  /** A repeated flag whose values are `NAME=VALUE`. */
  pairs(flag: string): [name: string, value: string][] {
    return this.list(flag).map((text) => {
      const equals = text.indexOf("=");
      if (equals > 0) return [text.slice(0, equals), text.slice(equals + 1)];
      const shape = this.command.flags.find(({ long }) => long === flag)?.value;
      throw new UsageError(`--${flag} takes ${shape}, not ${quoted(text)}`);
    });
  }
}
