// Makes each write that its parent sends, through a LiveIndex, and answers with the code of any error.
const { LiveIndex } = require('order-preserving-index');

const opening = LiveIndex.open(process.argv[2], { onError: () => undefined });

process.on('message', async ([kind, { series, ...options }]) => {
  const live = await opening;
  const write = kind === 'trim' ? live.trim({ series, ...options }) : live[kind](series, options);
  process.send(
    await write.then(
      () => 'done',
      (error) => error.code ?? error.stack,
    ),
  );
});
void opening.then(() => process.send('ready'));
