// Zig's literals, from source bytes to values and back. A decoder takes a token's whole range.
export { LiteralFault } from "./fault.ts";
export {
  classifyNumber,
  decodeNumber,
  floatLiteral,
  floatValue,
  integerValue,
  type NumberLiteral,
} from "./numbers.ts";
export { decodeChar, decodeName, decodeString } from "./strings.ts";
export {
  isBareName,
  isValidName,
  quoteChar,
  quoteName,
  quoteString,
  writeQuoted,
} from "./quote.ts";
