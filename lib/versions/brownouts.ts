/** A time during which a sunset is rehearsed: from `from` until just before `to`. */
export interface Brownout {
  readonly from: Date;
  readonly to: Date;
}

/** When the brownout at some moment is over, through any windows that overlap or adjoin. Nothing if there is none. */
export function brownoutEnd(windows: readonly Brownout[], at: Date): Date | undefined {
  const covering = (time: Date): Brownout | undefined =>
    windows.find(({ from, to }) => from <= time && time < to);
  let end: Date | undefined;
  for (let window = covering(at); window; window = covering(window.to)) end = window.to;
  return end;
}

/** `2026-11-01T09:00:00Z` */
export const formatTime = (date: Date): string => date.toISOString().replace('.000Z', 'Z');

export const describeBrownout = ({ from, to }: Brownout): string =>
  `from ${formatTime(from)} to ${formatTime(to)}`;
