import { expect } from 'vitest';

import { OrderIndex } from '../../lib/index.js';

/** For commands that change an index: what its file then holds, and what a run that succeeds says. */
export function checksIn(space) {
  async function held(name) {
    using index = await OrderIndex.open(space.path(name));
    await index.verify();
    const values = [...(await index.extract())];
    return Object.fromEntries(
      index.series.map(({ name, start, length }) => [name, values.slice(start, start + length)]),
    );
  }

  function said(line) {
    const { status, stdout, stderr } = space.run(line);
    expect({ status, stdout }, stderr).toEqual({ status: 0, stdout: '' });
    return stderr;
  }

  return { held, said };
}
