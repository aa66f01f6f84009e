// datastor files as linked structs.
import { basename } from "node:path";
import { timelineOf } from "../../datastor/shards/names.ts";
import type { StoreColumns } from "../../sources/datastor/columns.ts";
import {
  isLinkName,
  relativesOf,
  storeLinks,
  type StoreStruct,
} from "../../sources/datastor/links.ts";
import type { Choices } from "../../sources/plain/targets.ts";
import type { Diagnostic } from "../../text/diagnostic.ts";
import { ZiqError } from "../../text/error.ts";
import { FileSet, type Relatives } from "./file_set.ts";
import { Union } from "./rows/union.ts";

type Report = (diagnostic: Diagnostic) => void;

export interface RelativeOptions {
  /** The names of the structs so far. */
  readonly taken: readonly string[];
  readonly report: Report;
  open(paths: readonly string[]): Promise<StoreColumns[]>;
}

const NO_CHOICES: Choices = {
  renames: new Map(),
  types: new Map(),
  links: new Map(),
  skips: [],
  skipUnknown: true,
};

function unionsOf(structs: readonly StoreStruct[], report: Report): Map<string, Union> {
  const options = { choices: NO_CHOICES, nested: false, report };
  return new Map(structs.map(({ name, files }) => [name, new Union(files, options)]));
}

/** Nobody asked for this store, so a fault in it costs only the link. */
async function relativeAt(
  paths: readonly string[],
  { open, report }: RelativeOptions,
): Promise<StoreColumns[] | undefined> {
  try {
    const files = await open(paths);
    for (const file of files) await file.survey();
    return files;
  } catch (error) {
    if (!(error instanceof ZiqError)) throw error;
    report({
      severity: "warning",
      path: paths[0],
      message: `there is no link to this file: ${error.reason}`,
    });
  }
}

/** The links among some stores, with the tables and timelines that they need, named after their files. */
export function storeRelatives(given: readonly StoreStruct[], options: RelativeOptions): Relatives {
  return {
    isLinkName,
    async open() {
      const [taken, added]: [Set<string>, StoreStruct[]] = [new Set(options.taken), []];
      for (const paths of relativesOf(given)) {
        const files = await relativeAt(paths, options);
        let name = basename(timelineOf(paths[0]!));
        while (taken.has(name)) name = `_${name}`;
        taken.add(name);
        if (files !== undefined) added.push({ name, files });
      }
      return { unions: unionsOf(added, options.report), links: storeLinks([...given, ...added]) };
    },
  };
}

/** Stores that are open already, and no others. It holds no file, so it need not be disposed. */
export function setOfStores(structs: readonly StoreStruct[], isLinked: boolean): FileSet {
  const report = (): void => {};
  return new FileSet(unionsOf(structs, report), {
    declaredLinks: isLinked ? storeLinks(structs) : [],
    links: new Map(),
    cacheBytes: Infinity,
    report,
    close(): void {},
  });
}
