// What every reader of ziq.zon needs. It is apart from settings.ts, which loads the type reader.

export const SETTINGS_NAME = "ziq.zon";

/** The keys that describe a project's files, rather than its database. */
export const PROJECT_KEYS: readonly string[] = ["zon", "modules", "schema"];

/** A ziq.zon may have only comments so far, and then holds an empty struct. */
export function settingsText(text: string): string {
  const hasValue = text.split(/[\r\n]/).some((line) => !/^\s*(\/\/|$)/.test(line));
  return hasValue ? text : `${text.trimEnd()}\n.{}\n`.trimStart();
}
