import type { Diagnostic } from "../../text/diagnostic.ts";

/** A record of the log: the catalog, or one commit's delta. */
export interface LogRecord {
  readonly sequence: number;
  readonly checksum: number;
  readonly body: string;
}

/** One consistent view of a container, held until it is released. */
export interface ContainerReader {
  /** The head record's text, which changes with every commit. */
  head(): string | undefined;
  /** The records numbered `from` to `to`, both included, in order. */
  records(from: number, to: number): LogRecord[];
  /** The second copy of the catalog, if it can be unpacked. */
  spare(): LogRecord | undefined;
  release(): void;
}

/** The only writer. Releasing it without a commit undoes its work. */
export interface ContainerWriter extends ContainerReader {
  /** Whether the disk is nearly full. */
  readonly isTight?: boolean;
  putBlob(id: number, bytes: Uint8Array): void;
  deleteBlob(id: number): void;
  putRecord(record: LogRecord): void;
  /** Replaces every record with a catalog, and stores its second copy. */
  restartLog(catalog: LogRecord): void;
  /** Marks the container as being of a newer format, as part of the commit. */
  raiseFormat(version: number): void;
  commit(head: string): void;
}

/** Transactional storage of numbered blobs and records. It knows nothing of what they hold. */
export interface Container {
  /** For messages. */
  readonly name: string;
  /** Whether what `blob` returns is the caller's to destroy. */
  readonly copiesBlobs?: boolean;
  /** What was found amiss, and got over, when it was opened. */
  readonly warnings?: readonly Diagnostic[];
  /** The latest head, without holding a view. */
  head(): string | undefined;
  /** A blob that `accept` approves, from any view that is held, or else the latest. */
  blob(id: number, accept: (bytes: Uint8Array) => boolean): Uint8Array | undefined;
  read(): ContainerReader;
  /**
   * Undefined while another process is writing. `deletesRows` is asked when a commit would take the
   * last of the disk, which is kept for such writes.
   */
  tryWrite(deletesRows?: () => boolean): ContainerWriter | undefined;
  /** What is wrong with the container's own structure. */
  check(): string[];
  /** Gives unused space back to the file system. False while another process is writing. */
  shrink(): boolean;
  close(): void;
}
