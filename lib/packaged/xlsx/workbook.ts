// What the sheets of a workbook share: their list, their strings and their number formats.
import { posix } from "node:path";
import { TextBuilder } from "../../columns/builder.ts";
import type { TextVector } from "../../columns/vector.ts";
import type { Input } from "../../sources/plain/input.ts";
import { ZiqError } from "../../text/error.ts";
import { builtInFormat, type NumberFormat, parseFormat } from "./number_formats.ts";
import { localName, readXml, RichText, unescaped } from "./xml.ts";
import { damaged, openParts, type Part, type Parts } from "./zip.ts";

export interface Sheet {
  readonly name: string;
  readonly hidden: boolean;
  /** Undefined for a sheet without cells, such as a chart. */
  readonly part: Part | undefined;
}

export interface Workbook {
  readonly path: string;
  readonly sheets: readonly Sheet[];
  readonly strings: TextVector;
  /** By a cell's style. */
  readonly formats: readonly (NumberFormat | undefined)[];
  readonly countsFrom1904: boolean;
}

interface Relation {
  readonly id: string;
  readonly type: string;
  readonly target: string;
}

/** The parts that a part points to; for "", those of the package. */
async function relationsOf(parts: Parts, name: string): Promise<Relation[]> {
  const folder = posix.dirname(`/${name}`);
  const relations: Relation[] = [];
  await readXml(parts(posix.join(folder, "_rels", `${posix.basename(name)}.rels`)), {
    open(tag, { Id: id = "", Type = "", Target = "" }): void {
      if (tag !== "Relationship") return;
      const target = posix.resolve(folder, Target.replaceAll("\\", "/")).slice(1);
      relations.push({ id, type: posix.basename(Type), target });
    },
  });
  return relations;
}

async function sharedStrings(part: Part | undefined): Promise<TextVector> {
  const strings = new TextBuilder();
  const rich = new RichText();
  await readXml(part, {
    open: (tag) => rich.open(tag),
    text: (text) => rich.text(text),
    close: (tag) => tag === "si" ? strings.push(rich.take()) : rich.close(tag),
  });
  return strings.finish();
}

async function cellFormats(part: Part | undefined): Promise<Workbook["formats"]> {
  const own = new Map<number, NumberFormat | undefined>();
  const ids: number[] = [];
  let list = "";
  await readXml(part, {
    open(tag, { numFmtId = "0", formatCode = "" }): void {
      if (tag === "numFmts" || tag === "cellXfs") list = tag;
      else if (tag === "numFmt" && list === "numFmts") own.set(+numFmtId, parseFormat(formatCode));
      else if (tag === "xf" && list === "cellXfs") ids.push(+numFmtId);
    },
    close: (tag) => void (list = tag === list ? "" : list),
  });
  return ids.map((id) => own.has(id) ? own.get(id) : builtInFormat(id));
}

export async function openWorkbook(input: Input): Promise<Workbook> {
  const path = input.name;
  const parts = await openParts(input);
  const main = (await relationsOf(parts, "")).find(({ type }) => type === "officeDocument");
  const name = main?.target ?? "xl/workbook.xml";
  const relations = await relationsOf(parts, name);
  const byId = new Map(relations.map((relation) => [relation.id, relation]));
  const required = (target: string): Part => {
    const part = parts(target);
    if (part === undefined) throw damaged(path);
    return part;
  };
  const partOf = (wanted: string): Part | undefined =>
    parts(relations.find(({ type }) => type === wanted)?.target ?? `xl/${wanted}.xml`);
  const sheets: Sheet[] = [];
  let countsFrom1904 = false;
  await readXml(/\.xml$/i.test(name) ? parts(name) : undefined, {
    open(tag, attributes): void {
      if (tag === "workbookPr") countsFrom1904 ||= /^(?:1|true)$/.test(attributes.date1904 ?? "");
      if (tag !== "sheet") return;
      const id = Object.keys(attributes).find((key) => localName(key) === "id");
      const { type = "worksheet", target = `xl/worksheets/sheet${sheets.length + 1}.xml` } =
        byId.get(attributes[id!]!) ?? {};
      sheets.push({
        name: unescaped(attributes.name ?? ""),
        hidden: /hidden/i.test(attributes.state ?? ""),
        part: type === "worksheet" && attributes[id!] !== "" ? required(target) : undefined,
      });
    },
  });
  if (sheets.length === 0) {
    const hint = "unpack it first; save an .ods or .xlsb workbook as .xlsx";
    throw new ZiqError("invalid", "this zip file is not an xlsx workbook", { path, hint });
  }
  if (relations.some(({ type }) => type === "styles") && !partOf("styles")) throw damaged(path);
  const strings = await sharedStrings(partOf("sharedStrings"));
  return { path, sheets, strings, formats: await cellFormats(partOf("styles")), countsFrom1904 };
}
