// After a crash, SQLite takes damage in the log for its end, and drops the later commits without a
// word. This tells damage from the torn last write that any crash may leave.
import { isHeld, unguarded } from "../../../files/held.ts";
import { fs } from "../../../files/node.ts";
import type { Diagnostic } from "../../../text/diagnostic.ts";
import { logBytes, readAt, SqliteLog } from "./log.ts";

/** The `-shm` starts with two copies of a header, in the byte order of the machine. */
const INDEX_HEADER_BYTES = 48;
const INDEX_VERSION = 3_007_000;
const WORDS = { version: 0, frames: 4, copied: 24 };
const SALT_AT = 32;

/** What the `-shm` last knew of the log. It outlives a process, but not always a power cut. */
interface Claim {
  readonly salt: bigint;
  readonly frames: number;
  /** How many of those are in the database file too. */
  readonly copied: number;
}

function readClaim(file: string): Claim | undefined {
  let view: DataView;
  try {
    const descriptor = unguarded.openSync(`${file}-shm`, "r");
    try {
      view = readAt(descriptor, 0, 2 * INDEX_HEADER_BYTES + 4);
    } finally {
      fs.closeSync(descriptor);
    }
  } catch {
    return undefined;
  }
  const words = new Uint32Array(view.buffer);
  const half = INDEX_HEADER_BYTES / 4;
  const isWhole = words[WORDS.version] === INDEX_VERSION &&
    words.subarray(0, half).every((word, i) => word === words[half + i]);
  if (!isWhole) return undefined;
  const salt = view.getBigUint64(SALT_AT);
  return { salt, frames: words[WORDS.frames]!, copied: words[WORDS.copied]! };
}

/** The log of a database, as it was found before SQLite opened it. */
export class LeftoverLog {
  readonly #path: string;
  readonly #claim: Claim | undefined;
  readonly #isCut: boolean = false;

  /** Undefined if there is none, or this process is using it. */
  static find(file: string): LeftoverLog | undefined {
    const isLeft = fs.existsSync(`${file}-wal`) || fs.existsSync(`${file}-shm`);
    return isLeft && !isHeld(file) ? new LeftoverLog(file) : undefined;
  }

  private constructor(file: string) {
    this.#path = `${file}-wal`;
    const claim = this.#claim = readClaim(file);
    if (claim === undefined || claim.copied >= claim.frames) return;
    const size = fs.statSync(this.#path, { throwIfNoEntry: false })?.size ?? 0;
    if (size >= logBytes(claim.frames)) return;
    // A live process copies every frame before it shortens or removes its log.
    const again = readClaim(file);
    this.#isCut = again?.salt === claim.salt && again.copied < claim.frames;
  }

  /** Whether it held commits beyond the frames that SQLite accepted. A live writer can fool this. */
  hasLostCommits(accepted: number): boolean {
    if (this.#isCut) return true;
    if (!fs.existsSync(this.#path)) return false;
    using log = new SqliteLog(this.#path);
    if (log.frames > 0 && !log.hasSoundHeader) return true;
    const claimed = this.#claim?.salt === log.salt ? this.#claim.frames : undefined;
    if (claimed !== undefined && claimed > accepted) return true;
    // A broken commit that the claim does not count was still being written.
    return log.commitsFrom(accepted).some((frame) => claimed === undefined || log.isIntact(frame));
  }

  static warning(name: string): Diagnostic {
    return {
      severity: "warning",
      path: `${name}-wal`,
      message: "the log that a crash left is damaged or cut off, so the latest commits may be lost",
      hint: 'check the newest rows, and run "ziq db verify"',
    };
  }
}
