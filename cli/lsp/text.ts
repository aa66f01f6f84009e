// One version of a document. ziq counts bytes or code points; the protocol counts UTF-16 units.
import type { Position, Range, TextEdit } from "vscode-languageserver";
import type { TextDocument } from "vscode-languageserver-textdocument";
import type { Place } from "../../lib/text/place.ts";
import { decodeUtf8, encodeUtf8 } from "../../lib/text/utf8.ts";

export class Text {
  readonly document: TextDocument;
  readonly content: string;
  /** Its file. One that was never saved has only a name. */
  readonly path: string;
  #bytes: Uint8Array | undefined;
  #units: Int32Array | undefined;

  constructor(document: TextDocument, path: string) {
    this.document = document;
    this.content = document.getText();
    this.path = path;
  }

  get bytes(): Uint8Array {
    return this.#bytes ??= encodeUtf8(this.content);
  }

  byteAt(position: Position): number {
    return encodeUtf8(this.content.slice(0, this.document.offsetAt(position))).length;
  }

  range(start: number, end: number): Range {
    return { start: this.document.positionAt(start), end: this.document.positionAt(end) };
  }

  rangeOfBytes(start: number, end: number): Range {
    return this.range(this.#unitAt(start), this.#unitAt(end));
  }

  /** The columns of ZiQL count code points, and those of ZON bytes. */
  rangeOfPlace({ line = 1, column = 1, excerpt }: Place, unit?: "bytes"): Range {
    const { content } = this;
    let start = 0;
    for (let passed = 1; passed < line; passed++) start = content.indexOf("\n", start) + 1;
    for (let passed = 1; passed < column && start < content.length;) {
      const character = String.fromCodePoint(content.codePointAt(start)!);
      passed += unit === "bytes" ? encodeUtf8(character).length : 1;
      start += character.length;
    }
    return this.range(start, start + (excerpt?.[1].replace(/\\r$/, "").length ?? 0));
  }

  /** One edit of whole lines that leads to other content, or none if it is the same. */
  editsTo(bytes: Uint8Array): TextEdit[] {
    const old = this.content;
    const mark = old[0] === "\ufeff" ? old[0] : "";
    const text = mark + decodeUtf8(bytes).replace(/^\ufeff/, "");
    if (text === old) return [];
    let head = 0;
    while (old[head] === text[head]) head++;
    head = head === 0 ? 0 : old.lastIndexOf("\n", head - 1) + 1;
    let tail = 0;
    const most = Math.min(old.length, text.length) - head;
    while (tail < most && old.at(-1 - tail) === text.at(-1 - tail)) tail++;
    while (tail > 0 && old.at(-1 - tail) !== "\n") tail--;
    return [{
      range: this.range(head, old.length - tail),
      newText: text.slice(head, text.length - tail),
    }];
  }

  #unitAt(byte: number): number {
    const { bytes } = this;
    if (bytes.length === this.content.length) return byte;
    if (this.#units === undefined) {
      const units = this.#units = new Int32Array(bytes.length + 1);
      for (let at = 0; at < bytes.length; at++) {
        const lead = bytes[at]!;
        units[at + 1] = units[at]! + (lead >= 0xf0 ? 2 : (lead & 0xc0) === 0x80 ? 0 : 1);
      }
    }
    // An offset inside a character stands for its end.
    return this.#units[Math.min(byte, bytes.length)]!;
  }
}
