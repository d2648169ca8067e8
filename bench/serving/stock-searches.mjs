import { seededPicker } from './workload.mjs';

const LENGTH = 20;

/** Light searches cut from the stocks, each of which must find at least where it was cut from. */
export function stockSearches(stocks) {
  const pick = seededPicker(5);
  const light = [];
  while (light.length < 500) {
    const stock = pick(stocks.length);
    const offset = pick(stocks[stock].length);
    const pattern = Array.from(stocks[stock].subarray(offset, offset + LENGTH));
    // A window of few distinct values matches by the thousand, which is no light search.
    if (new Set(pattern).size > 0.75 * LENGTH) light.push({ pattern, series: `stock-${stock}`, position: offset });
  }
  const isRight = ({ series, position }, { matches }) =>
    matches.some((match) => match.series === series && match.offset === position);
  return { light, isRight };
}
