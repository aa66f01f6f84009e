// What ZiQL writes for the functions and names of SQL.
const FORMS: readonly (readonly [names: string, form: string])[] = [
  ["IFNULL NVL", "COALESCE(a, b)"],
  ["ISNULL", "x = null, or COALESCE(a, b)"],
  ["IIF", "IF(c, a, b)"],
  ["LEN CHAR_LENGTH STRLEN ARRAY_LENGTH CARDINALITY", "LENGTH(x)"],
  ["SUBSTR SUBSTRING MID", "SLICE(s, from, to), which counts from 0 and leaves out `to`"],
  ["LEFT", "SLICE(s, 0, n)"],
  ["RIGHT", "SLICE(s, -n)"],
  ["LCASE", "LOWER(s)"],
  ["UCASE", "UPPER(s)"],
  ["POWER", "POW(x, y)"],
  ["CEILING", "CEIL(x)"],
  ["MOD", "a % b"],
  ["LOG", "LN(x) or LOG10(x)"],
  ["NOW GETDATE", "NOW, without parentheses"],
  ["STRFTIME TO_CHAR DATE_FORMAT", "FORMAT(t, '%Y-%m-%d')"],
  ["DATE_TRUNC", "TRUNC(t, 'month')"],
  ["DATE_ADD DATEADD", "SHIFT(t, n, 'day')"],
  ["DATE_DIFF DATEDIFF", "DIFF(later, earlier, 'day')"],
  ["DATE_PART", "YEAR(t), MONTH(t) and so on"],
  ["GROUP_CONCAT STRING_AGG", "JOIN(LIST(x), ',')"],
  ["ARRAY_AGG", "LIST(x)"],
  ["MEAN", "AVG(x)"],
  ["STDDEV_SAMP", "STDDEV(x)"],
  ["VAR_SAMP", "VARIANCE(x)"],
  ["PERCENTILE_CONT QUANTILE_CONT", "QUANTILE(x, 0.9)"],
  ["LAG", "PREVIOUS(x)"],
  ["LEAD", "NEXT(x)"],
  ["UNNEST EXPLODE", "EACH(array)"],
  ["STRING_SPLIT", "SPLIT(s, ',')"],
  ["REGEXP_EXTRACT", "EXTRACT(s, pattern)"],
  ["REGEXP_LIKE REGEXP_MATCHES", "s MATCHES pattern"],
  ["EXISTS", "set.COUNT() > 0"],
  ["STRING TEXT", "STR(x)"],
  ["QUARTER", "TRUNC(t, 'quarter') for its start, or DIV(MONTH(t) + 2, 3) for its number"],
  ["WEEK WEEKOFYEAR", "TRUNC(t, 'week') for its start, or INT(FORMAT(t, '%V')) for its number"],
  ["DAYOFWEEK ISODOW", "WEEKDAY(t), where Monday is 1"],
  ["DAYOFYEAR", "INT(FORMAT(t, '%j'))"],
  ["DAYNAME", "FORMAT(t, '%A')"],
  ["MONTHNAME", "FORMAT(t, '%B')"],
  ["TODAY CURDATE", "DATE(NOW)"],
  ["TO_DATE STRPTIME", "DATE(text) or DATETIME(text)"],
  ["TO_TIMESTAMP FROM_UNIXTIME", "FROM_UNIX(seconds)"],
  ["COUNTIF COUNT_IF", "SUM(IF(condition, 1, 0))"],
  ["SUMIF", "SUM(IF(condition, x, 0))"],
  ["AVERAGE", "AVG(x)"],
  ["ARG_MAX ARGMAX MAX_BY", "set |DESC key|.FIRST(x)"],
  ["ARG_MIN ARGMIN MIN_BY", "set |key|.FIRST(x)"],
  ["DENSE_RANK", "RUNNING_SUM(IF(ROW_NUMBER() = RANK(), 1, 0))"],
  ["SPLIT_PART", "AT(SPLIT(s, ','), i), which counts from 0"],
  ["INSTR POSITION STRPOS", "s CONTAINS part, or EXTRACT(s, pattern) for a piece of s"],
];

export function sqlFunctionHint(name: string): string | undefined {
  const form = FORMS.find(([names]) => names.split(" ").includes(name))?.[1];
  return form && `write ${form}`;
}

const NAMES: ReadonlyMap<string | undefined, string> = new Map([
  ["CURRENT_DATE", "write DATE(NOW)"],
  ["TODAY", "write DATE(NOW)"],
  ["CURRENT_TIMESTAMP", "write NOW"],
  ["PARTITION", "BY alone restarts a window, as in ROW_NUMBER(BY city)"],
  ...["COUNT", "LENGTH", "LEN", "SIZE"].map((name) =>
    [name, "a set is counted as in posts.COUNT(), and a text as in LENGTH(name)"] as const
  ),
]);

/** For a name that is no member. */
export function sqlNameHint(keyword: string | undefined): string | undefined {
  return NAMES.get(keyword);
}
