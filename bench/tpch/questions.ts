// TPC-H's 22 questions in ZiQL, on tpch.schema. Each returns the benchmark's columns, in its order.
import type { QueryParameters } from "../../mod.ts";

export interface Question {
  readonly title: string;
  readonly ziql: string;
  /** The substitution parameters, with the values that the benchmark validates answers on. */
  readonly parameters: QueryParameters;
}

/** Question n is at n - 1. */
export const QUESTIONS: readonly Question[] = [
  {
    title: "pricing summary",
    parameters: { days: 90 },
    ziql: `
      GRAB Line [
        flag, status, SUM(quantity), SUM(price),
        discounted: SUM(price * (1 - discount)),
        charged: SUM(price * (1 - discount) * (1 + tax)),
        AVG(quantity), AVG(price), AVG(discount), COUNT
      ] {shipped <= SHIFT(1998/12/01, -$days, 'day')} |flag, status|`,
  },
  {
    title: "minimum cost supplier",
    parameters: { size: 15, type: "BRASS", region: "EUROPE" },
    ziql: `
      GRAB Offer [100;
        supplier.balance, supplier.name, supplier.nation.name, part.key, part.maker,
        supplier.address, supplier.phone, supplier.comment
      ] {
        part.size = $size, part.type ENDSWITH $type, supplier.nation.region.name = $region,
        cost = part.offers {supplier.nation.region.name = $region}.MIN(cost)
      } |DESC supplier.balance, supplier.nation.name, supplier.name, part.key|`,
  },
  {
    title: "shipping priority",
    parameters: { segment: "BUILDING", date: "1995-03-15" },
    ziql: `
      GRAB Line [10;
        order.key, revenue: SUM(price * (1 - discount)), order.placed, order.ship_priority
      ] {order.customer.segment = $segment, order.placed < $date, shipped > $date}
      |DESC revenue, order.placed|`,
  },
  {
    title: "order priority checking",
    parameters: { date: "1993-07-01" },
    ziql: `
      GRAB Order [priority, COUNT]
      {placed >= $date, placed < SHIFT(DATE($date), 3, 'month'), lines IN {promised < received}}
      |priority|`,
  },
  {
    title: "local supplier volume",
    parameters: { region: "ASIA", date: "1994-01-01" },
    ziql: `
      GRAB Line [supplier.nation.name, revenue: SUM(price * (1 - discount))] {
        supplier.nation.region.name = $region,
        order.placed >= $date, order.placed < SHIFT(DATE($date), 1, 'year'),
        supplier.nation = order.customer.nation
      } |DESC revenue|`,
  },
  {
    title: "forecasting revenue change",
    parameters: { date: "1994-01-01", discount: 0.06, quantity: 24 },
    // In floats, 0.06 + 0.01 is just under 0.07.
    ziql: `
      GRAB Line [revenue: SUM(price * discount)] {
        shipped >= $date, shipped < SHIFT(DATE($date), 1, 'year'), quantity < $quantity,
        discount >= ROUND($discount - 0.01, 2), discount <= ROUND($discount + 0.01, 2)
      }`,
  },
  {
    title: "volume shipping",
    parameters: { nation1: "FRANCE", nation2: "GERMANY" },
    ziql: `
      GRAB Line [
        seller: supplier.nation.name, buyer: order.customer.nation.name, year: YEAR(shipped),
        revenue: SUM(price * (1 - discount))
      ] {
        shipped >= 1995/01/01, shipped <= 1996/12/31,
        (supplier.nation.name = $nation1 AND order.customer.nation.name = $nation2
          OR supplier.nation.name = $nation2 AND order.customer.nation.name = $nation1)
      } |seller, buyer, year|`,
  },
  {
    title: "national market share",
    parameters: { nation: "BRAZIL", region: "AMERICA", type: "ECONOMY ANODIZED STEEL" },
    ziql: `
      GRAB Line [
        year: YEAR(order.placed),
        share: SUM(IF(supplier.nation.name = $nation, price * (1 - discount), 0))
          / SUM(price * (1 - discount))
      ] {
        part.type = $type, order.customer.nation.region.name = $region,
        order.placed >= 1995/01/01, order.placed <= 1996/12/31
      } |year|`,
  },
  {
    title: "product type profit",
    parameters: { color: "green" },
    ziql: `
      GRAB Line [
        nation: supplier.nation.name, year: YEAR(order.placed),
        profit: SUM(price * (1 - discount) - offer.cost * quantity)
      ] {part.name CONTAINS $color} |nation, DESC year|`,
  },
  {
    title: "returned items",
    parameters: { date: "1993-10-01" },
    ziql: `
      GRAB Line [customer: order.customer, revenue: SUM(price * (1 - discount))]
      {flag = 'R', order.placed >= $date, order.placed < SHIFT(DATE($date), 3, 'month')}
      => lost =>
      GRAB lost [20;
        customer.key, customer.name, revenue, customer.balance, customer.nation.name,
        customer.address, customer.phone, customer.comment
      ] |DESC revenue|`,
  },
  {
    title: "important stock",
    // The benchmark divides the fraction by the scale.
    parameters: { nation: "GERMANY", fraction: 0.0001 },
    ziql: `
      GRAB Offer [part, value: SUM(cost * available)] {supplier.nation.name = $nation}
      => stock =>
      GRAB stock [part.key, value] {value > stock.SUM(value) * $fraction} |DESC value|`,
  },
  {
    title: "shipping modes and order priority",
    parameters: { modes: ["MAIL", "SHIP"], date: "1994-01-01" },
    ziql: `
      GRAB Line [
        mode,
        high: SUM(IF(order.priority IN ['1-URGENT' '2-HIGH'], 1, 0)),
        low: SUM(IF(order.priority NOT IN ['1-URGENT' '2-HIGH'], 1, 0))
      ] {
        mode IN $modes, shipped < promised, promised < received,
        received >= $date, received < SHIFT(DATE($date), 1, 'year')
      } |mode|`,
  },
  {
    title: "customer distribution",
    parameters: { word1: "special", word2: "requests" },
    ziql: `
      GRAB Customer [
        placed: orders {comment NOT LIKE '%' + $word1 + '%' + $word2 + '%'}.COUNT(),
        customers: COUNT
      ] |DESC customers, DESC placed|`,
  },
  {
    title: "promotion effect",
    parameters: { date: "1995-09-01" },
    ziql: `
      GRAB Line [
        percent: 100 * SUM(IF(part.type STARTSWITH 'PROMO', price * (1 - discount), 0))
          / SUM(price * (1 - discount))
      ] {shipped >= $date, shipped < SHIFT(DATE($date), 1, 'month')}`,
  },
  {
    title: "top supplier",
    parameters: { date: "1996-01-01" },
    ziql: `
      GRAB Line [supplier, revenue: SUM(price * (1 - discount))]
      {shipped >= $date, shipped < SHIFT(DATE($date), 3, 'month')}
      => sales =>
      GRAB sales [supplier.key, supplier.name, supplier.address, supplier.phone, revenue]
      {revenue = sales.MAX(revenue)} |supplier.key|`,
  },
  {
    title: "parts and suppliers",
    parameters: {
      brand: "Brand#45",
      type: "MEDIUM POLISHED",
      sizes: [49, 14, 23, 45, 19, 3, 36, 9],
    },
    ziql: `
      GRAB Offer [part.brand, part.type, part.size, suppliers: COUNT(DISTINCT supplier)] {
        part IN {brand != $brand, type NOT STARTSWITH $type, size IN $sizes},
        supplier.comment NOT LIKE '%Customer%Complaints%'
      } |DESC suppliers, part.brand, part.type, part.size|`,
  },
  {
    title: "small-quantity orders",
    parameters: { brand: "Brand#23", container: "MED BOX" },
    ziql: `
      GRAB Line [yearly: SUM(price) / 7] {
        part.brand = $brand, part.container = $container,
        quantity < 0.2 * part.lines.AVG(quantity)
      }`,
  },
  {
    title: "large volume customer",
    parameters: { quantity: 300 },
    ziql: `
      GRAB Order [100;
        customer.name, customer.key, key, placed, total, quantity: lines.SUM(quantity)
      ] {quantity > $quantity} |DESC total, placed|`,
  },
  {
    title: "discounted revenue",
    parameters: {
      brand1: "Brand#12",
      brand2: "Brand#23",
      brand3: "Brand#34",
      quantity1: 1,
      quantity2: 10,
      quantity3: 20,
    },
    ziql: `
      GRAB Line [revenue: SUM(price * (1 - discount))] {
        mode IN ['AIR' 'AIR REG'], instruction = 'DELIVER IN PERSON', (
          part IN {brand = $brand1, size >= 1, size <= 5,
            container IN ['SM CASE' 'SM BOX' 'SM PACK' 'SM PKG']}
          AND quantity >= $quantity1 AND quantity <= $quantity1 + 10
          OR part IN {brand = $brand2, size >= 1, size <= 10,
            container IN ['MED BAG' 'MED BOX' 'MED PKG' 'MED PACK']}
          AND quantity >= $quantity2 AND quantity <= $quantity2 + 10
          OR part IN {brand = $brand3, size >= 1, size <= 15,
            container IN ['LG CASE' 'LG BOX' 'LG PACK' 'LG PKG']}
          AND quantity >= $quantity3 AND quantity <= $quantity3 + 10
        )
      }`,
  },
  {
    title: "potential part promotion",
    parameters: { color: "forest", date: "1994-01-01", nation: "CANADA" },
    ziql: `
      GRAB Offer.supplier [name, address] {
        supplier.nation.name = $nation, part.name STARTSWITH $color,
        available > 0.5 *
          lines {shipped >= $date, shipped < SHIFT(DATE($date), 1, 'year')}.SUM(quantity)
      } |name|`,
  },
  {
    title: "suppliers who kept orders waiting",
    parameters: { nation: "SAUDI ARABIA" },
    ziql: `
      GRAB Line [100; supplier.name, COUNT] {
        supplier.nation.name = $nation, order.status = 'F', received > promised,
        order.lines {supplier != ^supplier}.COUNT() > 0,
        order.lines {supplier != ^supplier, received > promised}.COUNT() = 0
      } |DESC count, supplier.name|`,
  },
  {
    title: "global sales opportunity",
    parameters: { codes: ["13", "31", "23", "29", "30", "18", "17"] },
    ziql: `
      GRAB Customer [code: SLICE(phone, 0, 2), COUNT, SUM(balance)] {
        code IN $codes, orders = none,
        balance > Customer {balance > 0, SLICE(phone, 0, 2) IN $codes}.AVG(balance)
      } |code|`,
  },
];
