export const DECIMALS = [".", ","] as const;
export type Decimal = (typeof DECIMALS)[number];

export const DATE_ORDERS = ["dmy", "mdy", "ymd"] as const;
export type DateOrder = (typeof DATE_ORDERS)[number];

/** How a column spells its numbers and dates. A missing part is not known yet. */
export interface Style {
  readonly decimal?: Decimal;
  readonly dateOrder?: DateOrder;
  /** The zone of a date and time that has no offset, such as Europe/Paris. By default it is UTC. */
  readonly timeZone?: string;
  /** The first of the hundred years that two digits stand for. By default it is 1930. */
  readonly firstYear?: number;
}
