const REMEMBERED = 200;

/** Whether the latest outcomes were errors, beside the totals. */
export class ErrorTrend {
  readonly #latest = new Uint8Array(REMEMBERED);
  #count = 0;
  #errors = 0;

  add(failed: boolean): void {
    this.#latest[this.#count++ % REMEMBERED] = Number(failed);
    this.#errors += Number(failed);
  }

  /** The shares of errors of late and before that, if the first is clearly the greater. */
  rise(): { before: number; now: number } | undefined {
    const size = Math.min(REMEMBERED, Math.floor(this.#count / 2));
    if (size < 20) return undefined;
    let recent = 0;
    for (let back = 1; back <= size; back++) recent += this.#latest[(this.#count - back) % REMEMBERED] ?? 0;
    const now = recent / size;
    const before = (this.#errors - recent) / (this.#count - size);
    // A steady error rate gives such a count by chance less than once in a thousand looks.
    const expected = before * size;
    return recent >= expected + 4 * Math.sqrt(expected + 1) + 1 && now >= 2.5 * before ? { before, now } : undefined;
  }
}

const GAPS_KEPT = 15;

/** How often something comes. */
export class Rhythm {
  count = 0;
  firstAt: number | undefined;
  lastAt: number | undefined;
  longestGapMs = 0;
  readonly #gaps: number[] = [];

  beat(time: number): void {
    if (this.lastAt !== undefined) {
      this.#gaps[(this.count - 1) % GAPS_KEPT] = time - this.lastAt;
      this.longestGapMs = Math.max(this.longestGapMs, time - this.lastAt);
    }
    this.count++;
    this.firstAt ??= time;
    this.lastAt = time;
  }

  /** The median of the latest gaps, which a lost frame does not move. It is steady if most gaps are close to it. */
  pace(): Pace | undefined {
    const intervalMs = this.#gaps.toSorted((left, right) => left - right)[(this.#gaps.length - 1) >> 1];
    if (intervalMs === undefined) return undefined;
    const close = this.#gaps.filter((gap) => Math.abs(gap - intervalMs) < 0.05 * intervalMs).length;
    return { intervalMs, count: this.count, steady: close >= 2 * (GAPS_KEPT / 3), lastAt: this.lastAt ?? 0 };
  }
}

export interface Pace {
  intervalMs: number;
  count: number;
  steady: boolean;
  lastAt: number;
}

const LOAD_SECONDS = 10;

/** The share of the time for which the wire carries bytes. */
export class LoadMeter {
  #seconds: { second: number; busyMs: number }[] = [];
  #totalMs = 0;

  add(time: number, busyMs: number): void {
    const second = Math.floor(time / 1000);
    const latest = this.#seconds.at(-1);
    if (latest?.second === second) latest.busyMs += busyMs;
    else this.#seconds = [...this.#seconds.slice(-LOAD_SECONDS), { second, busyMs }];
    this.#totalMs += busyMs;
  }

  overall(startedAt: number, now: number): number {
    return now > startedAt ? Math.min(1, this.#totalMs / (now - startedAt)) : 0;
  }

  recent(startedAt: number, now: number): number {
    const first = Math.floor(now / 1000) - LOAD_SECONDS;
    const busyMs = this.#seconds.reduce((sum, { second, busyMs }) => (second >= first ? sum + busyMs : sum), 0);
    const from = Math.max(startedAt, first * 1000);
    return now > from ? Math.min(1, busyMs / (now - from)) : 0;
  }
}
