/**
 * @template Value
 * @param {Chain.Track<Value>} track
 * @param {number} period
 * @returns {Value}
 */
export function valueAt([periods, values], period) {
  let [low, high] = [0, periods.length - 1];
  while (low < high) {
    const middle = (low + high + 1) >> 1;
    if (periods[middle] <= period) low = middle;
    else high = middle - 1;
  }
  return values[low];
}
