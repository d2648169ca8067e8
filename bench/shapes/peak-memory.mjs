// Prints the most bytes that opening an index and finding its frequent shapes add: node peak-memory.mjs INDEX KIND
import { OrderIndex } from 'order-preserving-index';

import { peakBytes } from '../measure.mjs';
import { countFrequent } from './count-frequent.mjs';

const [path, kind] = process.argv.slice(2);
// The addon and a thread are loaded first: they are not the work's memory.
(await OrderIndex.build([1])).close();
const before = process.memoryUsage.rss();
await countFrequent(await OrderIndex.open(path), kind);
console.log(peakBytes() - before);
