/** A period in which requests get a 410, as a rehearsal of the sunset. `from` is inclusive and `to` is exclusive. */
export interface Brownout {
  readonly from: Date;
  readonly to: Date;
}

/** Returns when the brownout in progress ends, following windows that overlap or adjoin, or undefined if there is none. */
export function findBrownoutEnd(windows: readonly Brownout[], at: Date): Date | undefined {
  const findWindow = (time: Date): Brownout | undefined =>
    windows.find(({ from, to }) => from <= time && time < to);
  let end: Date | undefined;
  for (let window = findWindow(at); window; window = findWindow(window.to)) end = window.to;
  return end;
}

/** `2026-11-01T09:00:00Z` */
export const formatTime = (date: Date): string => date.toISOString().replace('.000Z', 'Z');

export const describeBrownout = ({ from, to }: Brownout): string =>
  `from ${formatTime(from)} to ${formatTime(to)}`;
