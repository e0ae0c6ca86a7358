import os from 'node:os';

export const median = (values: number[]): number => values.toSorted((a, b) => a - b)[values.length >> 1];

export function printMachine(): void {
  console.log(
    `${os.cpus()[0].model.trim()}, ${os.availableParallelism()} cores, Node ${process.versions.node}`,
  );
}

export const rounded = (value: number, places = 2): number => Number(value.toFixed(places));
