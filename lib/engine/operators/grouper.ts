import { GrowingArray } from "../../columns/copy/growing.ts";
import { KeyTable } from "../../columns/keys/key_table.ts";
import { intVector } from "../../columns/numbers.ts";
import { zeros } from "../../columns/selection.ts";
import { takeNumbers } from "../../columns/copy/take.ts";
import type { Expr } from "../../plan/tree.ts";
import type { Execution } from "../execution.ts";
import { isWorthFusing } from "../expression/fused.ts";
import type { Frame } from "../frame.ts";
import type { Task } from "../task.ts";
import { CodedGroups } from "./coded_groups.ts";

/** Grouping by a link first is given up if, after so many rows, more than this share brought a new one. */
const TRIAL_ROWS = 8192;
const MOST_NEW_LINKS = 0.9;

/** Each row's group, and the rows that were the first of theirs. */
export interface Numbered {
  readonly ids: Int32Array;
  readonly fresh: Int32Array;
}

/** Numbers the groups of each outer row apart. With no keys, an outer row is one group. */
export class Grouper {
  readonly #execution: Execution;
  readonly #outer: Frame;
  readonly #keys: readonly Expr[];
  readonly #table: KeyTable | undefined;
  #byLink: { grouper: Grouper; groups: GrowingArray<Int32Array> } | undefined;
  readonly #coded: CodedGroups | undefined;
  #linkedRows = 0;

  /** `via` is a link that decides every key, so that they are read once for each entity. */
  constructor(execution: Execution, outer: Frame, keys: readonly Expr[], via?: Expr) {
    this.#execution = execution;
    this.#outer = outer;
    this.#keys = keys;
    this.#table = keys.length === 0 ? undefined : new KeyTable(keys.length + +(outer.length > 1));
    this.#coded = keys.length > 0 && outer.length === 1
      ? new CodedGroups(execution, keys)
      : undefined;
    this.#byLink = via &&
      {
        grouper: new Grouper(execution, outer, [via]),
        groups: new GrowingArray(new Int32Array(0)),
      };
  }

  get count(): number {
    return this.#table?.count ?? this.#outer.length;
  }

  *number(frame: Frame): Task<Numbered> {
    const execution = this.#execution;
    const coded = this.#coded;
    if (!(coded && isWorthFusing(frame) && coded.takes(frame))) {
      return yield* this.#byLinkOrKeys(frame);
    }
    const { arena } = execution;
    const ids = arena.ints(frame.length);
    const firsts = coded.find(frame.selection, ids, arena.ints(frame.length));
    if (firsts.length === 0) return { ids, fresh: firsts };
    const added = yield* this.#byKeys(frame.picked(firsts, arena));
    coded.settle(ids, firsts, added.ids);
    return { ids, fresh: takeNumbers(firsts, added.fresh, arena) };
  }

  *#byLinkOrKeys(frame: Frame): Task<Numbered> {
    if (this.#byLink === undefined) return yield* this.#byKeys(frame);
    const { arena } = this.#execution;
    const { grouper, groups } = this.#byLink;
    const links = yield* grouper.number(frame);
    let { fresh } = links;
    this.#linkedRows += frame.length;
    if (this.#linkedRows >= TRIAL_ROWS && grouper.count > this.#linkedRows * MOST_NEW_LINKS) {
      this.#byLink = undefined;
    }
    if (fresh.length > 0) {
      const added = yield* this.#byKeys(frame.picked(fresh, arena));
      groups.append(added.ids);
      fresh = takeNumbers(fresh, added.fresh, arena);
    }
    return { ids: takeNumbers(groups.view(), links.ids, arena), fresh };
  }

  *#byKeys(frame: Frame): Task<Numbered> {
    const { arena } = this.#execution;
    if (this.#table === undefined) return { ids: frame.owners(arena), fresh: zeros(0) };
    const keys = yield* this.#execution.evaluateAll(this.#keys, frame);
    if (this.#outer.length > 1) keys.push(intVector(frame.owners(arena)));
    return this.#table.add(keys, arena);
  }
}
