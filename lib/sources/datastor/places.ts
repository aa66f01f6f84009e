// Where each part of a record lies, so that one column can be read without the others.
import type { Cursor } from "../../codecs/s2s/cursor.ts";
import { skipper } from "../../codecs/s2s/skip.ts";
import { enter, type Slot } from "../../datastor/format/layout.ts";
import type { ZigField, ZigType } from "../../zig/types/model.ts";
import { pointee, type Variants } from "./values.ts";

/** Moves a cursor from one place to the next. It returns false if the record has nothing there. */
type Step = (cursor: Cursor, slot: Slot) => unknown;

const ABSENT = -1;

/** A part of every record of a type. */
export class Place {
  readonly type: ZigType;
  readonly from: Place | undefined;
  readonly step: Step;
  #inner: readonly Place[] | undefined;

  /** Without `from`, the step is from the start of the record. */
  constructor(type: ZigType, step: Step, from?: Place) {
    this.type = pointee(type);
    this.step = step;
    this.from = from;
  }

  /** The value inside any optionals. */
  get present(): Place {
    if (this.type.kind !== "optional") return this;
    this.#inner ??= [new Place(this.type.child, (cursor) => cursor.flag(), this)];
    return this.#inner[0]!.present;
  }

  fields(fields: readonly ZigField[]): readonly Place[] {
    let before: Place | undefined;
    return this.#inner ??= fields.map(({ type }) => {
      const skip = before && skipper(before.type);
      return before = new Place(type, (cursor) => void skip?.(cursor), before ?? this);
    });
  }

  payloads({ fields, which }: Variants): readonly Place[] {
    return this.#inner ??= fields.map((field) =>
      new Place(field.type, (cursor) => which(cursor) === field, this)
    );
  }
}

/** Some records, and where the places that were asked for are in each. */
export class Located {
  readonly slots: readonly Slot[];
  readonly #known = new Map<Place | undefined, Int32Array>();

  constructor(slots: readonly Slot[]) {
    const starts = new Int32Array(slots.length);
    for (let row = 0; row < slots.length; row++) starts[row] = slots[row]!.start;
    this.slots = slots;
    this.#known.set(undefined, starts);
  }

  /** Visits each record, with its cursor at a place, or with none if it has nothing there. */
  each(place: Place, visit: (cursor: Cursor | undefined, slot: Slot) => void): void {
    const positions = this.#positions(place);
    for (let row = 0; row < positions.length; row++) {
      const slot = this.slots[row]!;
      visit(positions[row] === ABSENT ? undefined : cursorAt(slot, positions[row]!), slot);
    }
  }

  #positions(place: Place): Int32Array {
    const way: Place[] = [];
    for (let at: Place | undefined = place; !this.#known.has(at); at = at!.from) way.push(at!);
    for (const next of way.reverse()) {
      const positions = this.#known.get(next.from)!.slice();
      for (let row = 0; row < positions.length; row++) {
        if (positions[row] === ABSENT) continue;
        const cursor = cursorAt(this.slots[row]!, positions[row]!);
        positions[row] = next.step(cursor, this.slots[row]!) === false ? ABSENT : cursor.at;
      }
      this.#known.set(next, positions);
    }
    return this.#known.get(place)!;
  }
}

function cursorAt(slot: Slot, position: number): Cursor {
  const cursor = enter(slot);
  cursor.at = position;
  return cursor;
}
