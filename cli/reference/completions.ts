// Completion scripts. Each finds the command among the words typed, then offers what the table lists.
import { quoted } from "../../lib/text/printable.ts";
import { didYouMean } from "../../lib/text/suggest.ts";
import { type Command, type Flag, UsageError } from "../arguments/command.ts";
import type { Invocation } from "../arguments/invocation.ts";
import { commandNamed } from "../arguments/parse.ts";
import { COMMANDS, GROUPS } from "../table/mod.ts";
import { COMPLETION_SHELLS } from "../table/shell.ts";
import { print } from "../output/terminal.ts";
import { operandChoices, topicsAfter, wordsAfter } from "./vocabulary.ts";

/** A point in a command line, named by the words before it that are not flags. */
interface Point {
  readonly words: string;
  /** The words that may come next, with what each is for. */
  readonly next: readonly (readonly [word: string, summary: string])[];
  /** Missing where a group's name waits for its second word. */
  readonly command?: Command;
}

const HELP: Flag = { long: "help", short: "h", summary: "Explain this command" };
const VERSION: Flag = { long: "version", summary: "Print the version" };
const PATH_VALUE = /DIR|FILE|PATH|SCRIPT|ZIG/;

function pointAfter(words: string, topic = words): Point {
  const next = (topic === words ? wordsAfter : topicsAfter)(topic).map((word) => {
    const name = `${topic} ${word}`.trim();
    return [word, commandNamed(name)?.summary ?? GROUPS.get(name) ?? ""] as const;
  });
  return { words, next, command: commandNamed(words) };
}

function points(): Point[] {
  const groups = [...GROUPS.keys()];
  const named = COMMANDS.flatMap((command) =>
    [command.name, ...command.aliases ?? []].filter((name) => name !== "" && name !== "help")
      .map((words) => {
        const next = (operandChoices(command) ?? []).map((word) => [word, ""] as const);
        return { words, next, command };
      })
  );
  return [
    ...groups.map((group) => pointAfter(group)),
    ...groups.map((group) => pointAfter(`help ${group}`.trim(), group)),
    ...named,
  ];
}

function flagsAt({ command }: Point): Flag[] {
  return [...command?.flags ?? [], HELP, ...command?.name === "" ? [VERSION] : []];
}

function spellings({ long, short }: Flag): string[] {
  return short === undefined ? [`--${long}`] : [`--${long}`, `-${short}`];
}

/** A flag takes a value in every command or in none, so one list serves all. */
function flagsWithValues(): string[] {
  const flags = COMMANDS.flatMap(({ flags }) => flags).filter(({ value }) => value !== undefined);
  return [...new Set(flags.flatMap(spellings))];
}

function takesPaths({ command }: Point): boolean {
  return command !== undefined && command.operands.length > 0 &&
    !["help", "completions", "run"].includes(command.name);
}

function shellText(text: string): string {
  return `'${text.replaceAll("'", "'\\''")}'`;
}

/** The loop that bash and zsh share. It sets `point`, and `extra` once an operand has come. */
function findPoint(typed: string): string {
  const names = points().map(({ words }) => words).filter(Boolean).map(shellText);
  return `  local point= extra= skip= word
  for word in ${typed}; do
    if [[ $word == = ]]; then skip=1; continue; fi
    if [[ -n $skip ]]; then skip=; continue; fi
    case $word in
      ${flagsWithValues().join("|")}) skip=1; continue ;;
      -?*) continue ;;
    esac
    case "$extra\${point:+$point }$word" in
      ${names.join("|")}) point="\${point:+$point }$word" ;;
      *) extra=1 ;;
    esac
  done`;
}

function bash(): string {
  const cases = points().map((point) => {
    const flags = flagsAt(point);
    const values = flags.filter(({ choices }) => choices).map((flag) =>
      `\n      [[ $previous == --${flag.long} ]] && values=${shellText(flag.choices!.join(" "))}`
    );
    return `    ${shellText(point.words)})
      next=${shellText(point.next.map(([word]) => word).join(" "))}
      flags=${shellText(flags.map(({ long }) => `--${long}`).join(" "))}${values.join("")}
      ;;`;
  });
  return `# bash completion for ziq
_ziq() {
  local current=\${COMP_WORDS[COMP_CWORD]} previous=\${COMP_WORDS[COMP_CWORD-1]} next flags values=
${findPoint('"${COMP_WORDS[@]:1:COMP_CWORD-1}"')}
  [[ $previous == = ]] && previous=\${COMP_WORDS[COMP_CWORD-2]}
  [[ $current == = ]] && current=
  case $point in
${cases.join("\n")}
  esac
  if [[ -n $skip ]]; then next=$values
  elif [[ $current == -* ]]; then next=$flags
  elif [[ -n $extra ]]; then next=
  fi
  COMPREPLY=()
  for word in $next; do [[ $word == "$current"* ]] && COMPREPLY+=("$word"); done
  return 0
}
complete -o default -F _ziq ziq
`;
}

function zsh(): string {
  const described = (word: string, summary: string): string =>
    shellText(summary === "" ? word : `${word}:${summary}`);
  const cases = points().map((point) => {
    const flags = flagsAt(point);
    const values = flags.filter(({ choices }) => choices).map((flag) =>
      `\n      [[ $previous == --${flag.long} ]] && values=(${flag.choices!.join(" ")})`
    );
    const offered = flags.map(({ long, summary }) => described(`--${long}`, summary));
    return `    ${shellText(point.words)})
      next=(${point.next.map(([word, summary]) => described(word, summary)).join(" ")})
      flags=(${offered.join(" ")})${values.join("")}
      ;;`;
  });
  return `#compdef ziq
_ziq() {
  local previous=\${words[CURRENT-1]}
  local -a next flags values
${findPoint('"${(@)words[2,CURRENT-1]}"')}
  if [[ $PREFIX == --*=* ]]; then previous=\${PREFIX%%=*} skip=1; compset -P 1 '*='; fi
  case $point in
${cases.join("\n")}
  esac
  if [[ -n $skip ]] && (( $#values )); then _describe value values
  elif [[ -z $skip && $PREFIX == -* ]]; then _describe flag flags
  elif [[ -z $skip$extra ]] && (( $#next )); then _describe command next
  else _files
  fi
}
if [[ $funcstack[1] == _ziq ]]; then _ziq "$@"; else compdef _ziq ziq; fi
`;
}

function fish(): string {
  const text = (plain: string): string => `'${plain.replace(/['\\]/g, "\\$&")}'`;
  const flagLine = ({ long, short, value, choices, summary }: Flag): string => {
    const values = value === undefined
      ? ""
      : choices !== undefined
      ? ` -x -a ${text(choices.join(" "))}`
      : PATH_VALUE.test(value)
      ? " -r -F"
      : " -x";
    return `-l ${long}${short === undefined ? "" : ` -s ${short}`}${values} -d ${text(summary)}`;
  };
  const lines = points().flatMap((point) => {
    const at = (test: string): string => `complete -c ziq -n "__ziq_at '${point.words}' ${test}"`;
    return [
      ...point.next.map(([word, summary]) => `${at("first")} -a ${word} -d ${text(summary)}`),
      ...flagsAt(point).map((flag) => `${at("any")} ${flagLine(flag)}`),
      ...takesPaths(point) ? [`${at(point.next.length > 0 ? "later" : "any")} -F`] : [],
    ];
  });
  return `# fish completion for ziq
function __ziq_at --argument-names wanted operand
    set -l point ''
    set -l position first
    set -l skip
    for word in (commandline -opc)[2..]
        set -l longer (string trim -- "$point $word")
        if set -q skip[1]
            set skip
        else if contains -- $word ${flagsWithValues().join(" ")}
            set skip 1
        else if string match -qr -- '^-.' $word
            continue
        else if test $position = first; and contains -- $longer ${
    points().map(({ words }) => text(words)).join(" ")
  }
            set point $longer
        else
            set position later
        end
    end
    test "$point" = "$wanted"; and contains -- $operand any $position
end
complete -c ziq -f
${lines.join("\n")}
`;
}

export function completions(invocation: Invocation): void {
  const name = invocation.operand(0);
  const shell = COMPLETION_SHELLS.find((known) => known === name);
  if (shell === undefined) {
    const reason = `there are completions for ${COMPLETION_SHELLS.join(", ")}, not ${quoted(name)}`;
    throw new UsageError(reason, didYouMean(name, COMPLETION_SHELLS));
  }
  print({ bash, zsh, fish }[shell]());
}
