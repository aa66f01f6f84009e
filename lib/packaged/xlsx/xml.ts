import { SaxesParser } from "saxes";
import { ZiqError } from "../../text/error.ts";
import { LIMITS } from "../../text/limits.ts";
import type { Part } from "./zip.ts";

export type Attributes = Readonly<Record<string, string | undefined>>;

/** Tags come without their namespace prefix. */
export interface XmlHandler {
  open(tag: string, attributes: Attributes): void;
  close?(tag: string): void;
  text?(text: string): void;
}

function decoderFor([first, second]: Uint8Array): TextDecoder {
  const isLittle = first === 0xff || (first !== 0xfe && second === 0);
  return new TextDecoder(isLittle ? "utf-16le" : first === 0xfe ? "utf-16be" : "utf-8");
}

export function localName(name: string): string {
  return name.length < 3 ? name : name.slice(name.indexOf(":") + 1);
}

/** Parses a part. After each block it yields the share of it that is done. */
export async function* parseXml(part: Part, handler: XmlHandler): AsyncGenerator<number> {
  const { name, path } = part;
  const parser = new SaxesParser({ position: false });
  let depth = 0;
  let sinceTag = 0;
  parser.on("error", ({ message }) => {
    // Many writers let through characters that XML forbids, which are plain enough to read.
    if (/^(?:disallowed character\.|malformed character entity|an XML decl)/.test(message)) return;
    throw new ZiqError("damaged", `the workbook is damaged: in ${name}, ${message}`, { path });
  });
  parser.on("opentag", (tag) => {
    depth++;
    sinceTag = 0;
    handler.open(localName(tag.name), tag.attributes as Attributes);
  });
  parser.on("closetag", (tag) => {
    depth--;
    handler.close?.(localName(tag.name));
  });
  parser.on("text", (text) => handler.text?.(text));
  parser.on("cdata", (text) => handler.text?.(text));
  let decoder: TextDecoder | undefined;
  let done = 0;
  for await (const block of part.blocks()) {
    parser.write((decoder ??= decoderFor(block)).decode(block, { stream: true }));
    if ((sinceTag += block.length) > LIMITS.recordBytes || depth > LIMITS.nesting) {
      throw new ZiqError("limit", `${name} has an element that is too long or too deep`, { path });
    }
    yield (done += block.length) / part.size;
  }
  parser.close();
}

/** Parses a part whose content is kept in memory. */
export async function readXml(part: Part | undefined, handler: XmlHandler): Promise<void> {
  if (part === undefined) return;
  if (part.size > LIMITS.sourceBytes) {
    const reason = `${part.name} is larger than the limit of ${LIMITS.sourceBytes / 2 ** 20} MiB`;
    throw new ZiqError("limit", reason, { path: part.path, hint: "save the sheet as CSV" });
  }
  for await (const _ of parseXml(part, handler));
}

/** Gathers a string from its runs of formatted text, without the guides to its pronunciation. */
export class RichText {
  #text = "";
  #inText = false;
  #inGuide = false;

  open(tag: string): void {
    if (tag === "t") this.#inText = !this.#inGuide;
    else if (tag === "rPh") this.#inGuide = true;
  }

  close(tag: string): void {
    if (tag === "t") this.#inText = false;
    else if (tag === "rPh") this.#inGuide = false;
  }

  text(text: string): void {
    if (this.#inText) this.#text += text;
  }

  take(): string {
    const text = this.#text;
    this.#text = "";
    return unescaped(text);
  }
}

/** A sheet spells a character that XML lacks as `_x000D_`. */
export function unescaped(text: string): string {
  if (!text.includes("_x")) return text;
  return text.replace(/_x([\da-fA-F]{4})_/g, (_, code) => String.fromCharCode(parseInt(code, 16)));
}
