// What ZiQL writes for the functions of SQL.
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
];

export function sqlFunctionHint(name: string): string | undefined {
  const form = FORMS.find(([names]) => names.split(" ").includes(name))?.[1];
  return form && `write ${form}`;
}
