// Each case runs in a process of its own, where a crash or a hang can be seen: node cases.cjs NAME FOLDER
const assert = require('node:assert/strict');
const { once } = require('node:events');
const { readdirSync, readFileSync, writeFileSync } = require('node:fs');
const { stat } = require('node:fs/promises');
const { join } = require('node:path');
const { setImmediate, setTimeout } = require('node:timers/promises');
const { isMainThread, parentPort, Worker, workerData } = require('node:worker_threads');
const zlib = require('node:zlib');

const { OrderIndex, scan } = require('order-preserving-index');

const [name, folder] = isMainThread ? process.argv.slice(2) : workerData;
const path = join(folder, 'walk.smi');
const HEAVY = [1, 3, 2, 4];

function walk(length) {
  let [level, state] = [0, 1];
  return new Int32Array(length).map(
    () => (level += (((state = (Math.imul(state, 1103515245) + 12345) >>> 0) >>> 16) % 41) - 20),
  );
}

const inWorker = (task) => new Worker(__filename, { workerData: [task, folder] });
const detach = (array) => structuredClone(array.buffer, { transfer: [array.buffer] });

/** One of every kind of background job. */
function busyWork(index) {
  const patterns = Array.from({ length: 3000 }, (_, i) => [i % 7, 3, i % 5, 8, 1, i % 11, 9, 2, 6, 4]);
  const stream = async () => {
    for await (const chunk of index.stream(HEAVY)) assert.ok(chunk.length > 0);
  };
  return [
    index.search(HEAVY),
    index.searchMany(patterns),
    index.extract(),
    index.verify(),
    index.explain(HEAVY),
    stream(),
    index.count(patterns[0]),
  ];
}

const cases = {
  async prepare() {
    await OrderIndex.buildFile(walk(3_000_000), path);
  },

  async 'close during running work'() {
    for (const delay of [0, 1, 5]) {
      const index = await OrderIndex.open(path);
      const work = Promise.allSettled(busyWork(index));
      if (delay > 0) await setTimeout(delay);
      index.close();
      const failures = (await work).filter(({ status }) => status === 'rejected');
      assert.deepEqual([...new Set(failures.map(({ reason }) => reason.code))], ['ERR_SMI_CLOSED']);
    }
  },

  async 'collection of an index in use'() {
    const expected = (await OrderIndex.open(readFileSync(path))).countSync(HEAVY);
    let done = false;
    const counting = OrderIndex.open(path)
      .then((index) => index.count(HEAVY))
      .finally(() => (done = true));
    for (; !done; await setImmediate()) globalThis.gc();
    assert.equal(await counting, expected);
  },

  async 'V8 is told of native memory, and collects a forgotten index'() {
    let collected = 0;
    const registry = new FinalizationRegistry(() => collected++);
    const values = Float64Array.from({ length: 100_000 }, (_, at) => Math.sin(at));
    // No gc() here: the heap stays tiny, so only the declared memory can prompt a full collection.
    const kept = [];
    for (let i = 0; i < 200 && collected === 0; i++) {
      kept.push(await OrderIndex.build(values, { resident: true }));
      registry.register(kept.at(-1));
      if (kept.length > 3) kept.shift();
    }
    assert.ok(collected > 0);
  },

  async 'V8 is told of more memory than it takes in one call'() {
    const addon = require('../../dist/base/native/load.js').native();
    const { handle } = addon.open(readFileSync(path), 1, undefined);
    // One shard many times over counts as a huge index, and costs nothing.
    const copies = Math.ceil((70 * 2 ** 30) / addon.memoryBytes(handle));
    const huge = addon.join(Array(copies).fill(handle));
    assert.ok(addon.memoryBytes(huge) >= 70 * 2 ** 30);
    addon.release(huge);
  },

  async 'input changed or detached mid-call'() {
    const values = walk(300_000);
    const original = values.slice();
    const building = OrderIndex.build(values);
    values.fill(0);
    detach(values);
    const index = await building;
    assert.deepEqual(await index.extract(), original);

    const pattern = original.slice(7, 37);
    const searching = index.search(pattern);
    detach(pattern);
    assert.deepEqual([...(await searching)], [7]);

    const sharded = original.slice();
    const shardedBuild = OrderIndex.build(sharded, { shardSize: 65536 });
    detach(sharded);
    await assert.rejects(shardedBuild, { code: 'ERR_SMI_INPUT_CHANGED' });

    const long = new Int32Array(5_000_000);
    const scanning = scan(long, new Int32Array(50));
    detach(long);
    await assert.rejects(scanning, { code: 'ERR_SMI_INPUT_CHANGED' });
  },

  async 'worker.terminate() mid-job, again and again'() {
    for (let round = 0; round < 12; round++) {
      const worker = inWorker('work until terminated');
      await once(worker, 'message');
      await setTimeout(3 * round);
      await worker.terminate();
    }
    assert.ok((await OrderIndex.open(path)).countSync(HEAVY) > 0);
  },

  async 'work until terminated'() {
    const index = await OrderIndex.open(path);
    void OrderIndex.build(walk(200_000));
    void OrderIndex.open(path, { resident: true });
    void index.save(join(folder, 'from-worker.smi'));
    parentPort.postMessage('working');
    for (;;) {
      for (let i = 0; i < 200; i++) index.searchSync([5, 1, 9, i % 10, 3, 7, 2, 8, 4, 6, 0]);
      await Promise.race(busyWork(index));
    }
  },

  // Node aborts when a termination lands inside these, which is too rare for a test to wait for.
  async 'a worker uses neither zlib nor fs/promises'() {
    writeFileSync(join(folder, 'packed.txt'), zlib.gzipSync('1\n3\n2\n'));
    await once(inWorker('work with those trapped'), 'message');
    assert.equal((await OrderIndex.open(join(folder, 'timed.smi'))).resolve(2).time, 40);
  },

  async 'work with those trapped'() {
    const { readSeries } = require('order-preserving-index/input');
    const used = [];
    for (const module of [zlib, require('node:fs/promises')])
      for (const [key, { value, writable }] of Object.entries(Object.getOwnPropertyDescriptors(module)))
        if (typeof value === 'function')
          Object.defineProperty(module, key, { writable, value: (...args) => (used.push(key), value(...args)) });

    for await (const { values } of readSeries(join(folder, 'packed.txt'))) {
      const index = await OrderIndex.build([{ name: 'a', values, times: Float64Array.of(10, 20, 40) }]);
      await index.save(join(folder, 'timed.smi'));
      await assert.rejects(index.save(join(folder, 'absent', 'x.smi')), { code: 'ERR_SMI_IO' });
    }
    assert.equal((await OrderIndex.open(join(folder, 'timed.smi'))).resolve(2).time, 40);
    assert.deepEqual(used, []);
    parentPort.postMessage('done');
  },

  async 'process.exit() mid-job'() {
    const index = await OrderIndex.open(path);
    const worker = inWorker('work until terminated');
    await once(worker, 'message');
    busyWork(index);
    void OrderIndex.build(walk(2_000_000));
    await setTimeout(30);
    process.exit(0);
  },

  async 'process.exit() while the wavelet tree is built'() {
    const onProgress = ({ stage }) => {
      if (stage === 'assemble') void setImmediate().then(() => process.exit(0));
    };
    // sdsl makes its static objects on first use.
    await OrderIndex.build([1, 2]);
    await OrderIndex.build(walk(400_000), { onProgress });
  },

  async 'workers share one copy of a file'() {
    const workers = [0, 1, 2, 3].map(() => inWorker('open when told'));
    await Promise.all(workers.map((worker) => once(worker, 'message')));
    const index = await OrderIndex.open(path, { resident: true });
    const before = process.memoryUsage.rss();
    for (const worker of workers) worker.postMessage('open');
    const counts = await Promise.all(workers.map((worker) => once(worker, 'message')));
    const grown = process.memoryUsage.rss() - before;
    assert.ok(grown < index.info.memoryBytes, `four more took ${grown} bytes`);
    assert.deepEqual(counts.flat(), Array(4).fill(index.countSync(HEAVY)));
    await Promise.all(workers.map((worker) => worker.terminate()));
  },

  async 'open when told'() {
    await OrderIndex.build([1]);
    parentPort.postMessage('ready');
    await once(parentPort, 'message');
    const index = await OrderIndex.open(path, { resident: true });
    parentPort.postMessage(index.countSync(HEAVY));
    await once(parentPort, 'message');
  },

  async "libuv's pool stays free"() {
    // With a pool of one thread, a file call would wait for the whole sort if that ran there.
    const order = [];
    let statted;
    const onProgress = ({ stage }) => {
      order.push(stage);
      if (stage === 'sort')
        statted = setImmediate()
          .then(() => stat(path))
          .then(() => order.push('stat'));
    };
    await OrderIndex.build(walk(4_000_000), { onProgress });
    await statted;
    assert.deepEqual(order, ['read', 'encode', 'sort', 'stat', 'assemble', 'done']);
  },

  async 'a failed allocation'() {
    const index = await OrderIndex.open(path);
    const values = new Int8Array(60_000_000);
    await index.count(HEAVY);
    const used = Number(/VmSize:\s+(\d+)/.exec(readFileSync('/proc/self/status', 'utf8'))[1]) * 1024;
    require('node:child_process').execFileSync('prlimit', [`--pid=${process.pid}`, `--as=${used + 200e6}`]);
    await assert.rejects(OrderIndex.build(values, { threads: 1 }), { code: 'ERR_SMI_OUT_OF_MEMORY' });
    assert.ok((await index.count(HEAVY)) > 0);
  },

  async 'save with too little room'() {
    process.on('SIGXFSZ', () => {});
    const before = readdirSync(folder);
    await assert.rejects((await OrderIndex.open(path)).save(join(folder, 'old.smi')), {
      code: 'ERR_SMI_IO',
      message: /old\.smi: the (file would|disk is full)/,
    });
    assert.deepEqual(readdirSync(folder), before);
  },
};

let finished = false;
void cases[name]().then(() => (finished = true));
process.on('beforeExit', () => assert.ok(finished, 'the case stopped halfway'));
