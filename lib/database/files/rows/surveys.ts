// What has been found out about each struct's files, and the memory that their columns share.
import type { SurveyRequest, Wanted } from "../../../sources/plain/column_file.ts";
import { DEFAULT_CACHE_BYTES } from "../../../sources/table/column_table.ts";
import { cancelled } from "../../../text/error.ts";
import { FileRows } from "./file_table.ts";
import { Holder } from "./holder.ts";
import { type Access, covers } from "../script/needs.ts";
import type { Union } from "./union.ts";

/** Memory for decoded columns, unless the user says otherwise. */
const HELD_BYTES: Readonly<Record<Access, number>> = {
  once: 32 * 2 ** 20,
  forward: 96 * 2 ** 20,
  any: DEFAULT_CACHE_BYTES,
};

/** What the rows are for. Without `access`, no value is kept. */
export interface Purpose {
  readonly access?: Access;
  readonly signal?: AbortSignal;
}

export class Surveys implements Disposable {
  readonly #known = new Map<string, { wanted: Wanted; rows: Promise<FileRows> }>();
  readonly #holder = new Holder();
  readonly #cacheBytes: number | undefined;

  constructor(cacheBytes: number | undefined) {
    this.#cacheBytes = cacheBytes;
  }

  /** Makes room for a script, and returns how much that is. */
  allow(access: Access): number {
    const limit = this.#cacheBytes ?? HELD_BYTES[access];
    this.#holder.cache.allow(limit);
    return limit;
  }

  /** A struct that was surveyed for less is now surveyed whole. */
  async rows(name: string, union: Union, asked: Wanted, purpose: Purpose): Promise<FileRows> {
    const { access, signal } = purpose;
    const holder = this.#holder;
    const limit = this.allow(access ?? "once");
    const known = this.#known.get(name);
    if (known !== undefined && covers(known.wanted, asked)) {
      // It may be another caller's survey, which that caller may cancel.
      return await known.rows.catch(() => this.rows(name, union, asked, purpose));
    }
    const keep: SurveyRequest["keep"] = access && ((type, vector) => {
      if (signal?.aborted) throw cancelled(signal);
      // What is read only once is better decoded again than copied to a temporary file.
      return access === "once" && holder.bytes > limit / 2 ? undefined : holder.keep(type, vector);
    });
    const wanted = known === undefined ? asked : "all";
    const rows = union.survey(wanted, keep).then((survey) => new FileRows(name, survey, holder));
    this.#known.set(name, { wanted, rows });
    rows.catch(() => this.#known.delete(name));
    return await rows;
  }

  [Symbol.dispose](): void {
    this.#holder[Symbol.dispose]();
  }
}
