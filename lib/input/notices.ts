/** What a notice is about. Unlike its wording, a code other than `GENERAL` stays the same from release to release. */
export type NoticeCode =
  /** A silence far longer than the series' usual step is a gap. */
  | 'OUTAGE'
  /** Under `ignoreChecksum`, the data does not match the file's own checksum. */
  | 'BAD_CHECKSUM'
  /** Any other notice. A later release may give it a code of its own. */
  | 'GENERAL';

export type NoticeListener = (message: string, code: NoticeCode) => void;

export const OUTAGE_RULE =
  'An outage is a gap, which no match spans. Pass --max-gap for another limit, or --max-gap none.';
