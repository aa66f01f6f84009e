// What a ZipponDB directory holds. Paths here are relative to it, with `/` between their parts.

export const SCHEMA = "schema";
export const DATA = "DATA";
/** ZipponDB makes this as soon as it opens a directory. */
export const OWN_LOG = "LOG/log";
/** ZipponDB fails on any file in a struct's folder that is not data, so ziq keeps its own here. */
export const WORK = ".ziq";
export const LOCK = `${WORK}/lock`;
export const JOURNAL = `${WORK}/journal`;
/** The schema with the parts that ZipponDB's syntax cannot say. */
export const FULL_SCHEMA = `${WORK}/schema`;

/** ZipponDB adds rows to a file until it is this large. */
export const FULL_FILE_BYTES = 5 * 2 ** 20;

export function dataPath(struct: string, number: number): string {
  return `${DATA}/${struct}/${number}.zid`;
}

/** The number in a data file's name; undefined for any other name. */
export function fileNumber(name: string): number | undefined {
  return /^(?:0|[1-9]\d{0,14})\.zid$/.test(name) ? parseInt(name) : undefined;
}

/** Whether a struct's name is one folder's name and nothing more. */
export function isFolderName(name: string): boolean {
  return /^[^/\\\0]+$/.test(name) && name !== "." && name !== "..";
}

/** The inverse of `dataPath`. */
export function parseDataPath(path: string): { struct: string; number: number } | undefined {
  const [data, struct = "", name = "", extra] = path.split("/");
  const number = fileNumber(name);
  const sound = data === DATA && isFolderName(struct) && extra === undefined;
  return sound && number !== undefined ? { struct, number } : undefined;
}
