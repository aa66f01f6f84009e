import { builderFor, ListBuilder, NumberBuilder, repeated } from "../../columns/builder.ts";
import { firstWhere } from "../../columns/compare.ts";
import { declaredAt, pathOf, storedColumns } from "../../columns/embedded.ts";
import { lookupColumn } from "../../columns/keys/key_columns.ts";
import { findColumn, findStruct, ID_COLUMN, type Struct } from "../../columns/schema.ts";
import { rowsFrom } from "../../columns/selection.ts";
import { type IncomingBatch, NO_ROW, type Transaction } from "../../columns/source.ts";
import { folded } from "../../columns/text_rules.ts";
import { emptyValue, targetOf } from "../../columns/types.ts";
import { isNull, type Vector, vectorBytes } from "../../columns/vector.ts";
import { brokenRule, checkEnums, ruleOn } from "../../plan/broken_rules.ts";
import { memberLabel, spellName } from "../../plan/spelling.ts";
import type { Place } from "../../text/place.ts";
import { defaultValue } from "../../ziql/bind/literals/stored_value.ts";
import { checksOf } from "../../ziql/bind/write/checks.ts";
import { bySegments } from "./coalesce.ts";
import { checkRequired, runChecks, showCell, uniqueAmong } from "./constraints.ts";
import { linkVector } from "../links.ts";
import { Pace } from "../pace.ts";
import { NO_LIMIT } from "../spill/memory.ts";
import { finish, type Task } from "../task.ts";
import { LoadKeys } from "./load_keys.ts";
import { newIds } from "./rows.ts";

/** Segments smaller than this are added several at a time. */
const FEWEST_ROWS = 4096;
/** About how often a column is copied between its file and its blob. */
const COPIES = 4;

interface Link {
  readonly owner: Struct;
  readonly column: number;
  readonly target: Struct;
}

/** The keys that a batch gave for one link member. */
interface LinkKeys {
  readonly link: Link;
  readonly keyColumn: number;
  readonly keys: () => Vector;
  readonly firstRow: number;
  readonly placeOf: (index: number) => Place;
}

/** Rows that were added together. */
interface Added {
  readonly struct: Struct;
  readonly firstRow: number;
  readonly length: number;
  readonly locate: IncomingBatch["locate"];
}

/** Kept apart from the batch, so that a link that waits does not keep the batch's columns alive. */
function locator(locate: IncomingBatch["locate"], member: string): (index: number) => Place {
  return (index) => locate?.(index, member) ?? {};
}

function withNewIds(given: Vector): Vector {
  if (given.valid === null) return given;
  const fresh = newIds(given.length);
  const builder = builderFor({ kind: "uuid" }, given.length);
  for (let i = 0; i < given.length; i++) builder.pushRow(isNull(given, i) ? fresh : given, i);
  return builder.finish();
}

/** Lists of rows as link arrays, each of which holds an entity once. */
function linkLists(offsets: Uint32Array, rows: Int32Array): Vector {
  const elements = new NumberBuilder("int", rows.length);
  const lists = new ListBuilder(elements, offsets.length - 1);
  for (let list = 1; list < offsets.length; list++) {
    const [from, to] = [offsets[list - 1]!, offsets[list]!];
    if (to - from > 16) {
      for (const row of new Set(rows.subarray(from, to))) elements.pushNumber(row);
    } else {
      for (let at = from; at < to; at++) {
        if (rows.indexOf(rows[at]!, from) === at) elements.pushNumber(rows[at]!);
      }
    }
    lists.endRow();
  }
  return lists.finish();
}

function valuesOf(keys: Vector): Vector {
  return keys.kind === "list" ? keys.child : keys;
}

/** Keys as they are looked up: in one letter case, if the target has them indexed so. */
function soughtKeys(target: Struct, keyColumn: number, keys: Vector): Vector {
  const isFolded = lookupColumn(target, keyColumn) !== keyColumn;
  return isFolded ? folded(target.members[keyColumn]!.type, valuesOf(keys)) : valuesOf(keys);
}

/** The links for some keys and their rows. If one names no row yet, it is an error when `isFinal`, and otherwise undefined. */
function linksFor(given: LinkKeys, rows: Int32Array, isFinal: boolean): Vector | undefined {
  const { link, keyColumn, placeOf } = given;
  const keys = given.keys();
  const values = valuesOf(keys);
  const bad = rows.findIndex((row, i) => row < 0 && !isNull(values, i));
  if (bad < 0) return keys.kind === "list" ? linkLists(keys.offsets, rows) : linkVector(rows);
  if (!isFinal) return undefined;
  const index = keys.kind === "list"
    ? firstWhere(keys.length, (i) => keys.offsets[i + 1]! > bad)
    : bad;
  const key = `${spellName(link.target.members[keyColumn]!.name)} ${
    showCell(link.target, keyColumn, values, bad)
  }`;
  const amount = rows[bad] === NO_ROW ? "no" : "more than one";
  const reason = `cannot link ${memberLabel(link.owner, link.column)}: ${amount} ${
    spellName(link.target.name)
  } has the ${key}`;
  throw brokenRule(ruleOn("link", link.owner, link.column), reason, placeOf(index));
}

/**
 * Adds rows in bulk, within a transaction: it fills in defaults and ids, turns keys into links and
 * checks constraints. A link may point at a row that comes later, so `finish` must be called last.
 */
export class Loader implements Disposable {
  readonly #transaction: Transaction;
  readonly #pace: Pace;
  readonly #now: number;
  readonly #waiting: LinkKeys[] = [];
  /** Rows whose checks must wait for their links. */
  readonly #unchecked: Added[] = [];
  readonly #keys: LoadKeys;

  /** Past its limit, keys are checked and looked up at the end, through temporary files. */
  constructor(
    transaction: Transaction,
    pace = new Pace(),
    now = Date.now() * 1000,
    memory = NO_LIMIT,
  ) {
    this.#keys = new LoadKeys(transaction, memory);
    this.#transaction = transaction;
    this.#pace = pace;
    this.#now = now;
  }

  /** `linkKeys` names, for a link member, the target's member that its keys are values of. Returns the row count. */
  async load(
    structName: string,
    batches: AsyncIterable<IncomingBatch> | Iterable<IncomingBatch>,
    linkKeys: ReadonlyMap<string, string> = new Map(),
  ): Promise<number> {
    const struct = findStruct(this.#transaction.schema, structName)!;
    let count = 0;
    const { rowCount, segmentBits } = this.#transaction.table(structName);
    for await (
      const batch of bySegments(batches, rowCount, Math.max(2 ** segmentBits, FEWEST_ROWS))
    ) {
      const waited = this.#waiting.length;
      const firstRow = this.#add(struct, batch, linkKeys);
      if (checksOf(this.#transaction.schema, struct).length > 0) {
        const added = { struct, firstRow, length: batch.length, locate: batch.locate };
        if (this.#waiting.length > waited) this.#unchecked.push(added);
        else await finish(this.#check(added), this.#pace);
      }
      for (const vector of batch.columns.values()) {
        this.#keys.memory.discard(vectorBytes(vector) * COPIES);
      }
      count += batch.length;
      await this.#pace.step();
    }
    return count;
  }

  finish(): Promise<void> {
    return finish(this.#finish(), this.#pace);
  }

  [Symbol.dispose](): void {
    this.#keys[Symbol.dispose]();
  }

  *#finish(): Task {
    yield* this.#keys.checkPutOff();
    const byTarget = Map.groupBy(
      this.#waiting.splice(0),
      ({ link, keyColumn }) => `${keyColumn} ${link.target.name}`,
    );
    for (const waiting of byTarget.values()) {
      const { link: { target }, keyColumn } = waiting[0]!;
      const wanted = waiting.map(({ keys }) => () => soughtKeys(target, keyColumn, keys()));
      let done = 0;
      yield* this.#keys.findEach(
        target,
        lookupColumn(target, keyColumn),
        wanted,
        (rows) => this.#link(waiting[done++]!, rows),
      );
    }
    yield* this.#keys.checkPutOff();
    for (const added of this.#unchecked.splice(0)) yield* this.#check(added);
  }

  #check({ struct, firstRow, length, locate }: Added): Task {
    const placeOf = (column: number | undefined, index: number): Place =>
      locate?.(index, column === undefined ? undefined : pathOf(struct, column)[0]) ?? {};
    return runChecks(this.#transaction, struct, rowsFrom(firstRow, length), placeOf);
  }

  #link(waiting: LinkKeys, rows: Int32Array): void {
    const { link: { owner, column }, firstRow, placeOf } = waiting;
    const links = linksFor(waiting, rows, true)!;
    checkRequired(owner, column, links, placeOf);
    const columns = owner.members.map((_, each) => each === column ? links : null);
    const owners = rowsFrom(firstRow, links.length);
    this.#transaction.apply({ kind: "update", struct: owner.name, rows: owners, columns });
    for (const unique of uniqueAmong(owner, (own) => own === column)) {
      this.#keys.checkUnique(owner, unique, { rows: owners, placeOf, areNew: false });
    }
  }

  /** Returns the first new row. */
  #add(struct: Struct, batch: IncomingBatch, linkKeys: ReadonlyMap<string, string>): number {
    const transaction = this.#transaction;
    const firstRow = transaction.table(struct.name).rowCount;
    const incoming: Vector[] = [];
    for (const [name, vector] of batch.columns) {
      const first = findColumn(struct, name);
      storedColumns(declaredAt(struct, first).type, vector)
        .forEach((own, i) => incoming[first + i] = own);
    }
    const placeIn = (column: number): (index: number) => Place =>
      locator(batch.locate, pathOf(struct, column)[0]!);
    const columns = struct.members.map((member, column) => {
      if ((member.backLink ?? member.keyOf) !== undefined) return null;
      const given = incoming[column];
      if (column === ID_COLUMN) {
        return given === undefined ? newIds(batch.length) : withNewIds(given);
      }
      const placeOf = placeIn(column);
      const vector = given ?? repeated(member.type, defaultValue(member, this.#now), batch.length);
      checkRequired(struct, column, vector, placeOf);
      checkEnums(struct, column, vector, placeOf);
      const target = given && targetOf(member.type);
      if (target === undefined) return vector;
      const link = { owner: struct, column, target: findStruct(transaction.schema, target)! };
      const keyColumn = findColumn(link.target, linkKeys.get(member.name) ?? "id");
      const keys = { link, keyColumn, firstRow, placeOf };
      // A key that is not unique may yet turn out to be in two rows.
      const rows = link.target.members[keyColumn]!.unique && link.target !== struct
        ? this.#keys.findNow(
          link.target,
          lookupColumn(link.target, keyColumn),
          soughtKeys(link.target, keyColumn, vector),
        )
        : undefined;
      const links = rows && linksFor({ ...keys, keys: () => vector }, rows, false);
      if (links === undefined) this.#waiting.push({ ...keys, keys: this.#keys.shelf.keep(vector) });
      return links ?? repeated(member.type, emptyValue(member.type), batch.length);
    });
    transaction.apply({ kind: "insert", struct: struct.name, columns });
    const rows = rowsFrom(firstRow, batch.length);
    for (const column of uniqueAmong(struct, (own) => own !== ID_COLUMN || own in incoming)) {
      const placeOf = placeIn(struct.members[column]!.keyOf?.[0] ?? column);
      const values = columns[column] ?? undefined;
      this.#keys.checkUnique(struct, column, { rows, values, placeOf, areNew: true });
    }
    return firstRow;
  }
}
