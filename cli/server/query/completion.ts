// POST /complete.
import type { Schema, Struct } from "../../../lib/columns/schema.ts";
import type { Source } from "../../../lib/columns/source.ts";
import { completeZiql } from "../../../lib/ziql/assist/completion.ts";
import { parseQueryRequest, readBody } from "./request.ts";
import { jsonResponse } from "../responses.ts";
import type { StoreShelf } from "../stores/shelf.ts";

/** The database's structs and the datastor files. A file is read only if the text names it. */
async function schemaFor(text: string, database: Source, shelf: StoreShelf): Promise<Schema> {
  const named = shelf.namedIn(text);
  const files = await Promise.all(shelf.stores.map(async (store): Promise<readonly Struct[]> => {
    const source = named.includes(store) ? await store.source().catch(() => {}) : undefined;
    return source?.peek(({ schema }) => schema.structs) ?? [{ name: store.name, members: [] }];
  }));
  return { structs: [...database.peek(({ schema }) => schema.structs), ...files.flat()] };
}

export async function completionResponse(
  request: Request,
  database: Source,
  shelf: StoreShelf,
  mostBytes: number,
): Promise<Response> {
  const { query } = parseQueryRequest(await readBody(request, mostBytes));
  return jsonResponse(completeZiql(query, await schemaFor(query, database, shelf)));
}
