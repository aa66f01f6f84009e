// @ts-check

/**
 * Each word that ZiQL knows, in upper case, with what it is.
 * @type {Map<string, "keyword" | "function" | "value">}
 */
export const WORD_ROLES = new Map(await (await fetch("viewer/words.json")).json());
