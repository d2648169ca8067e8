/** What a notice is about. Unlike its wording, a code other than `GENERAL` stays the same from release to release. */
export type NoticeCode =
  /** A text file ends in the middle of a row, as a download that was cut off does. */
  | 'CUT_SHORT'
  /** The data does not match the file's own checksum. */
  | 'BAD_CHECKSUM'
  /** Text that is not UTF-8 is read as Windows-1252. */
  | 'GUESSED_ENCODING'
  /** A number such as -999 may stand for "no value", and is read as a value. */
  | 'POSSIBLE_MISSING_MARK'
  /** Any other notice. A later release may give it a code of its own. */
  | 'GENERAL';

export type NoticeListener = (message: string, code: NoticeCode) => void;
