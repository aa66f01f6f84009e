import { usualBase64 } from "../../text/base64.ts";
import { TextBuilder } from "../builder.ts";
import { valueAt, type Vector } from "../vector.ts";

/** Texts that spell binary data, as `bytes` holds it. One that spells none is null. */
export function toBytes(texts: Vector, misfit: (row: number) => void): Vector {
  const builder = new TextBuilder(texts.length);
  for (let row = 0; row < texts.length; row++) {
    const text = valueAt(texts, row) as string | null;
    const usual = text === null ? null : usualBase64(text);
    if (usual === undefined) misfit(row);
    builder.push(usual ?? null);
  }
  return builder.finish();
}
