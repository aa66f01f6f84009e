/** Why a literal is invalid. It is returned, not thrown, so that a caller can collect many. */
export class LiteralFault {
  readonly message: string;
  /** The offset in the source of the byte at fault. */
  readonly offset: number;
  readonly hint: string | undefined;
  /** The literal may be valid Zig, but is past one of ziq's limits. */
  readonly pastLimit: boolean;

  constructor(message: string, offset: number, hint?: string, pastLimit = false) {
    this.message = message;
    this.offset = offset;
    this.hint = hint;
    this.pastLimit = pastLimit;
  }
}
