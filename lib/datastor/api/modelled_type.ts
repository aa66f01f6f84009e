import { converted } from "../../codecs/s2s/conversion.ts";
import { decoder } from "../../codecs/s2s/decode.ts";
import { encoder } from "../../codecs/s2s/encode.ts";
import { hex, typeHash } from "../../codecs/s2s/hash.ts";
import { measure } from "../../codecs/s2s/measure.ts";
import { Misfit } from "../../codecs/s2s/misfit.ts";
import { bytesInMemory } from "../format/bytes.ts";
import { bareLayout } from "../format/layout.ts";
import { Scan } from "../format/scan.ts";
import { ByteBuffer } from "../../text/byte_buffer.ts";
import { ZiqError } from "../../text/error.ts";
import type { ZigType } from "../../zig/types/model.ts";
import { spellInFull } from "../../zig/types/spell.ts";
import type { Serializer, StoredType } from "./stored_type.ts";

/** Runs work that encodes, restating a value that does not fit as an error. */
export function fitting<T>(work: () => T): T {
  try {
    return work();
  } catch (error) {
    throw error instanceof Misfit ? error.toError() : error;
  }
}

class ModelledType<T> implements StoredType<T> {
  readonly model: ZigType;

  constructor(model: ZigType) {
    measure(model);
    this.model = model;
  }

  get hash(): string {
    return hex(typeHash(this.model));
  }

  convert<U>(serializer: Serializer<T, U>): StoredType<U> {
    return storedType(converted(this.model, serializer));
  }

  serialize(value: T): Uint8Array {
    const out = new ByteBuffer();
    out.append(typeHash(this.model));
    fitting(() => encoder(this.model)(value, out));
    return out.take();
  }

  deserialize(bytes: Uint8Array): T {
    const [decode, values] = [decoder(this.model), [] as unknown[]];
    const framing = { count: undefined, start: 0, hash: typeHash(this.model) };
    const layout = { ...bareLayout(this.model, false), kind: "value" } as const;
    const scan = new Scan(
      bytesInMemory("<bytes>", bytes),
      framing,
      layout,
      (cursor) => values.push(decode(cursor)),
    );
    scan.drain().check();
    if (values.length === 1) return values[0] as T;
    throw new ZiqError("damaged", `expected one value, found ${values.length}`);
  }

  toString(): string {
    return spellInFull(this.model);
  }
}

export function storedType<T>(model: ZigType): StoredType<T> {
  return new ModelledType(model);
}

export function modelOf(type: StoredType<unknown>): ZigType {
  if (type instanceof ModelledType) return type.model;
  throw new ZiqError("invalid", "expected a type made by zig, such as zig.struct({ ... })");
}
