/** A `key=value` folder with such a key parts one series' history, where any other parts series. */
export function isTimeKey(key: string): boolean {
  return /(^|_)(year|yr|quarter|month|week|day|hour|hr|minute|date|dt|ds|time|timestamp|ts)$/i.test(key);
}
