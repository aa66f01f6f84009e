import type { Container, ContainerReader, ContainerWriter, LogRecord } from "./container.ts";

/**
 * The container of a `:memory:` database. Its one source always has the latest state, so the log is
 * never read back, and only blobs and the head are kept.
 */
export class MemoryContainer implements Container {
  readonly name = ":memory:";
  readonly #blobs = new Map<number, Uint8Array>();
  /** Blobs that are deleted, but that an open reader may still need. */
  readonly #unused = new Set<number>();
  #readers = 0;
  #head: string | undefined;

  head(): string | undefined {
    return this.#head;
  }

  blob(id: number): Uint8Array | undefined {
    return this.#blobs.get(id);
  }

  read(): ContainerReader {
    this.#readers++;
    return {
      head: () => this.#head,
      records: (): LogRecord[] => [],
      spare: () => undefined,
      release: () => {
        if (--this.#readers > 0) return;
        for (const id of this.#unused) this.#blobs.delete(id);
        this.#unused.clear();
      },
    };
  }

  tryWrite(): ContainerWriter {
    const reader = this.read();
    const added: number[] = [];
    const deleted: number[] = [];
    return {
      ...reader,
      putBlob: (id, bytes) => {
        added.push(id);
        this.#unused.delete(id);
        this.#blobs.set(id, bytes);
      },
      deleteBlob: (id) => void deleted.push(id),
      putRecord() {},
      restartLog() {},
      raiseFormat() {},
      commit: (head) => {
        this.#head = head;
        for (const id of deleted) this.#unused.add(id);
        added.length = 0;
      },
      release: () => {
        for (const id of added) this.#blobs.delete(id);
        reader.release();
      },
    };
  }

  check(): string[] {
    return [];
  }

  shrink(): boolean {
    return true;
  }

  close(): void {
    this.#blobs.clear();
  }
}
