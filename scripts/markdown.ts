// What the generated pages share.

export function prose(text: string): string {
  return text.replace(/[\\`*_<|[$]/g, "\\$&");
}

/** Code on the left, and its meaning on the right. */
export function table(
  heads: readonly [string, string],
  rows: readonly (readonly [string, string])[],
): string {
  const lines = rows.map(([code, meaning]) =>
    `| \`${code.replaceAll("|", "\\|")}\` | ${prose(meaning)} |`
  );
  return [`| ${heads.join(" | ")} |`, "|---|---|", ...lines].join("\n");
}
