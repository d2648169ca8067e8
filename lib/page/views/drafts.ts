// A draft is text that was typed, but is not part of the question: it is unfinished, or was refused.
const discarders: (() => void)[] = [];

export function onDiscardDrafts(discard: () => void): void {
  discarders.push(discard);
}

/** For when the whole question is replaced, as by Back. */
export function discardDrafts(): void {
  for (const discard of discarders) discard();
}
