// Where the decoded columns of files wait: in memory up to a limit, and then in a temporary file.
import { splitEmbedded } from "../../../columns/embedded.ts";
import type { ValueType } from "../../../columns/types.ts";
import { type Vector, vectorBytes } from "../../../columns/vector.ts";
import { blockBetween, writeBlock } from "../../../engine/spill/blocks.ts";
import { TemporaryFile } from "../../../files/temporary.ts";
import type { Kept } from "../../../sources/plain/column_file.ts";
import { Cache } from "../../../sources/table/cache.ts";
import { MemoryChunk } from "../../../sources/table/chunk.ts";
import { compacted } from "../../../sources/table/encoding.ts";

/** So little is not worth the cache's bookkeeping. */
const TINY_BYTES = 512;
const HINT = "set TMPDIR to a folder with room, or allow more with --cache-size";

export type Held = Kept[number];

export class Holder implements Disposable {
  /** It has no room until some is allowed. */
  readonly cache = new Cache(0);
  /** All that was ever put here. */
  bytes = 0;
  readonly #held = new WeakMap<Vector, Held>();
  #file: TemporaryFile | undefined;

  get hasSpilled(): boolean {
    return this.#file !== undefined;
  }

  /** A vector that was loaded from here is not held twice. */
  hold(given: Vector): Held {
    if (vectorBytes(given) <= TINY_BYTES) return new MemoryChunk(given);
    const isCompact = given.kind === "text" && given.codes !== null;
    return this.#held.get(given) ?? this.#spillable(isCompact ? given : compacted(given));
  }

  keep(type: ValueType, vector: Vector): Kept {
    return splitEmbedded(type, vector).map((leaf) => this.hold(leaf));
  }

  [Symbol.dispose](): void {
    this.#file?.[Symbol.dispose]();
  }

  #spillable(vector: Vector | undefined): Held {
    let place: [from: number, to: number] | undefined;
    const admit = (own: Vector): Vector => {
      this.#held.set(own, held);
      this.cache.admit(held, vectorBytes(own));
      return vector = own;
    };
    const held = {
      used: false,
      load: (): Vector => {
        held.used = true;
        return vector ?? admit(blockBetween(this.#file!, ...place!).columns[0]!);
      },
      drop: (): void => {
        place ??= this.#write(vector!);
        vector = undefined;
        this.cache.forget(held);
      },
    };
    this.bytes += vectorBytes(admit(vector!));
    return held;
  }

  #write(vector: Vector): [from: number, to: number] {
    const file = this.#file ??= new TemporaryFile("keep columns in a temporary file", HINT);
    const from = file.size;
    writeBlock(file, { length: vector.length, columns: [vector] }, 0, vector.length);
    return [from, file.size];
  }
}
