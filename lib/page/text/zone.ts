import { offsetIn, toInstant } from '../../base/time/zone.js';

/** That of the index on show. Every time on the page is shown and typed in it. */
let zone: string | undefined;

/** False if it was the zone already. */
export function useZone(name: string | undefined): boolean {
  return zone !== (zone = name);
}

export const zoneInUse = (): string | undefined => zone;
export const wallTimeOf = (instant: number): number => instant + offsetIn(zone, instant);
export const instantOf = (wall: number): number => toInstant(wall, zone);
