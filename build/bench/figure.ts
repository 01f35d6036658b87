/** One line of the benchmark's table. */
export interface Figure {
  name: string;
  measured: string;
  target?: string;
  /** Whether the target holds. Absent for a figure that has none. */
  met?: boolean;
}

export function seconds(milliseconds: number): string {
  return `${(milliseconds / 1000).toFixed(milliseconds < 1000 ? 2 : 1)} s`;
}

/** Wall time of the work, with its result. */
export async function timed<Result>(work: () => Promise<Result>): Promise<[milliseconds: number, result: Result]> {
  const start = performance.now();
  const result = await work();
  return [performance.now() - start, result];
}
