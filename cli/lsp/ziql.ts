import type * as lsp from "vscode-languageserver";
import { CompletionItemKind } from "vscode-languageserver";
import type { Schema } from "../../lib/columns/schema.ts";
import { ZiqError } from "../../lib/text/error.ts";
import { completeZiql, type Completion } from "../../lib/ziql/assist/completion.ts";
import { type Meaning, meaningInZiql } from "../../lib/ziql/assist/meaning.ts";
import { checkZiql } from "../../lib/ziql/assist/problems.ts";
import { completeSchema, meaningInSchema } from "../../lib/ziql/assist/schema_text.ts";
import { parseSchema } from "../../lib/ziql/schema/parser.ts";
import { diagnosticAt, diagnosticElsewhere, hoverAt, type Language, sortText } from "./language.ts";
import type { Schemas } from "./schemas.ts";
import type { Text } from "./text.ts";

const OFFER_KINDS = {
  member: CompletionItemKind.Field,
  set: CompletionItemKind.Struct,
  function: CompletionItemKind.Function,
  keyword: CompletionItemKind.Keyword,
};

function itemsOf(text: Text, offset: number, { part, offers }: Completion): lsp.CompletionItem[] {
  const range = text.range(offset - part.length, offset);
  return offers.map(({ text: label, kind, detail, help }, index) => ({
    label,
    kind: OFFER_KINDS[kind],
    detail,
    documentation: help,
    sortText: sortText(index),
    textEdit: { range, newText: label },
  }));
}

function hoverOf(text: Text, meaning: Meaning | undefined): lsp.Hover | undefined {
  return meaning &&
    hoverAt(text.range(meaning.start, meaning.end), "ziql", meaning.code, meaning.help);
}

export function ziqlLanguage(schemas: Schemas): Language {
  const schemaOf = async ({ path }: Text): Promise<Schema> => {
    const found = await schemas.for(path);
    return found === undefined || found instanceof ZiqError ? { structs: [] } : found;
  };
  return {
    async diagnostics(text) {
      const found = await schemas.for(text.path);
      const own = checkZiql(text.content, found instanceof ZiqError ? undefined : found)
        .map((each) => diagnosticAt(text.rangeOfPlace(each), each));
      if (!(found instanceof ZiqError)) return own;
      const hint = "until the schema can be read, only the syntax is checked";
      return [
        diagnosticElsewhere(text, { ...found.diagnostics[0], severity: "warning", hint }),
        ...own,
      ];
    },
    async complete(text, at) {
      const offset = text.document.offsetAt(at);
      return itemsOf(
        text,
        offset,
        completeZiql(text.content.slice(0, offset), await schemaOf(text)),
      );
    },
    async hover(text, at) {
      return hoverOf(
        text,
        meaningInZiql(text.content, text.document.offsetAt(at), await schemaOf(text)),
      );
    },
  };
}

export const SCHEMA_LANGUAGE: Language = {
  diagnostics(text) {
    try {
      parseSchema(text.content);
      return [];
    } catch (error) {
      if (!(error instanceof ZiqError)) throw error;
      return error.diagnostics.map((each) => diagnosticAt(text.rangeOfPlace(each), each));
    }
  },
  complete(text, at) {
    const offset = text.document.offsetAt(at);
    return itemsOf(text, offset, completeSchema(text.content, offset));
  },
  hover: (text, at) => hoverOf(text, meaningInSchema(text.content, text.document.offsetAt(at))),
};
