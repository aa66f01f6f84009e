import type { Arena } from "../columns/memory/arena.ts";
import { vectorOf } from "../columns/builder.ts";
import { GrowingVector } from "../columns/copy/growing.ts";
import { lasting } from "../columns/copy/take.ts";
import type { ValueType } from "../columns/types.ts";
import { type Vector, vectorBytes } from "../columns/vector.ts";

/** The vectors of many batches, kept as one. A lone vector is not copied again. */
export class Pile {
  length = 0;
  readonly #type: ValueType;
  readonly #arena: Arena;
  #first: Vector | undefined;
  #all: GrowingVector | undefined;

  constructor(type: ValueType, arena: Arena) {
    this.#type = type;
    this.#arena = arena;
  }

  add(vector: Vector): void {
    if (vector.length === 0) return;
    if (this.length === 0) this.#first = lasting(vector, this.#arena);
    else {
      if (this.#all === undefined) (this.#all = new GrowingVector(this.#type)).append(this.#first!);
      this.#first = undefined;
      this.#all.append(vector);
    }
    this.length += vector.length;
  }

  get bytes(): number {
    return vectorBytes(this.vector);
  }

  get vector(): Vector {
    return this.#all?.view() ?? this.#first ?? vectorOf(this.#type, []);
  }
}
