// Values sent over a blocking pipe, each after its length.
const { readSync, writeFileSync } = require('node:fs');
const { deserialize, serialize } = require('node:v8');

function readExactly(pipe, length) {
  const bytes = Buffer.alloc(length);
  for (let filled = 0; filled < length;) {
    const count = readSync(pipe, bytes, filled, length - filled);
    if (count === 0) return undefined;
    filled += count;
  }
  return bytes;
}

exports.send = (pipe, value) => {
  const body = serialize(value);
  const head = Buffer.alloc(4);
  head.writeUInt32LE(body.length);
  writeFileSync(pipe, Buffer.concat([head, body]));
};

/** Waits for the next value. Gives `undefined` if the other end has closed. */
exports.receive = (pipe) => {
  const head = readExactly(pipe, 4);
  const body = head && readExactly(pipe, head.readUInt32LE());
  return body && deserialize(body);
};
