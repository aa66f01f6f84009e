export interface Flag {
  readonly long: string;
  readonly short?: string;
  /** The placeholder for the flag's value; a flag without one is a switch. */
  readonly value?: string;
  readonly choices?: readonly string[];
  readonly repeats?: boolean;
  readonly conflictsWith?: readonly string[];
  readonly summary: string;
}

/** One row of the table that parsing, help, suggestions, completions and the man page come from. */
export interface Command {
  /** The words that name it, such as "zon fmt". The shell's name is empty. */
  readonly name: string;
  readonly aliases?: readonly string[];
  /** Positional arguments: `FILE` is required, `[FILE]` optional, `FILE...` and `[FILE...]` repeat. */
  readonly operands: readonly string[];
  /** One line, without a final period. */
  readonly summary: string;
  readonly details?: string;
  readonly flags: readonly Flag[];
  readonly examples: readonly string[];
}

/** The command line itself is wrong. It ends the program with status 2. */
export class UsageError extends Error {
  readonly hint: string | undefined;

  constructor(message: string, hint?: string) {
    super(message);
    this.hint = hint;
  }
}
