// POST /complete.
import type { Schema } from "../../../lib/columns/schema.ts";
import type { Source } from "../../../lib/columns/source.ts";
import { completeZiql } from "../../../lib/ziql/assist/completion.ts";
import { parseQueryRequest, readBody } from "./request.ts";
import { jsonResponse } from "../responses.ts";
import type { StoreShelf } from "../stores/shelf.ts";

/** The database's structs and the datastor files. A file is read only if the text names it. */
async function schemaFor(text: string, database: Source, shelf: StoreShelf): Promise<Schema> {
  const files = await shelf.structsFor(text);
  return { structs: [...database.peek(({ schema }) => schema.structs), ...files] };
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
