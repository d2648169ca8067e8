const STOCK_FILLERS = /^-?(9{2,}(\.9+)?|8{4,}|7{4,}|3276[78]|65535|214748364[78])$|^-?(1|9\.9\d*)e\+[23]\d$|^-?10{20}$/;

/** A least or greatest value that lies far from all the others and looks like a stand-in for "no value". */
export function findSentinel(values: Float64Array): number | undefined {
  let [least, nextLeast, most, nextMost] = [Infinity, Infinity, -Infinity, -Infinity];
  for (let row = 0; row < values.length; row++) {
    const value = values[row];
    if (value < nextLeast && value !== least) {
      nextLeast = Math.max(least, value);
      least = Math.min(least, value);
    }
    if (value > nextMost && value !== most) {
      nextMost = Math.min(most, value);
      most = Math.max(most, value);
    }
  }
  if (!(nextLeast < Infinity)) return undefined;
  const farBelow = nextLeast - least > most - nextLeast;
  if (least < 0 && STOCK_FILLERS.test(String(least)) && (farBelow || nextLeast > least / 2)) return least;
  if (STOCK_FILLERS.test(String(most)) && most > 99 && most - nextMost > nextMost - least) return most;
  const repeats = farBelow && values.indexOf(least) !== values.lastIndexOf(least);
  return repeats && least < 0 && least % 100 === 0 ? least : undefined;
}
