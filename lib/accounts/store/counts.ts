// A limiter with fixed windows, which all of the app's processes share.
import type { Count, Limiter } from '../../throttle/limiter.js';
import { checked, integer } from './columns.js';
import type { Database } from './database.js';
import { orUpdate, query, type Job } from './sql.js';

const INSERT = 'INSERT INTO signin_counts (key_hash, points, expires_at) VALUES (?, ?, ?)';

export class StoredLimiter implements Limiter {
  constructor(
    private readonly db: Database,
    private readonly hashOf: (key: string) => string,
    readonly points: number,
    /** The window in seconds, or 0 for one that never ends. */
    readonly duration: number,
  ) {}

  async consume(key: string, points: number): Promise<Count> {
    const count = await this.penalty(key, points);
    // eslint-disable-next-line @typescript-eslint/only-throw-error -- as limiters do
    if (count.consumedPoints > this.points) throw count;
    return count;
  }

  async penalty(key: string, points: number): Promise<Count> {
    const hash = this.hashOf(key);
    const added = checked(integer, points, 'points');
    const { duration } = this;
    // `points` comes first, because in MySQL an assignment sees the result of those before it.
    const sql = `${INSERT} ${orUpdate(this.db.dialect, 'key_hash')}
      points = CASE WHEN signin_counts.expires_at <= ? THEN 0 ELSE signin_counts.points END + ?,
      expires_at = CASE WHEN signin_counts.expires_at <= ? THEN ? ELSE signin_counts.expires_at END`;
    return this.db.run('write', function* () {
      const now = Date.now();
      const end = endOf(now, duration);
      yield* query(sql, hash, added, end, now, added, now, end);
      const count = (yield* select(hash, now)) as Count;
      // An attempt that was refunded leaves no trace, and starts no window.
      if (count.consumedPoints === 0) {
        yield* query('DELETE FROM signin_counts WHERE key_hash = ?', hash);
      }
      return count;
    });
  }

  reward(key: string, points: number): Promise<Count> {
    return this.penalty(key, -points);
  }

  get(key: string): Promise<Count | null> {
    return this.db.run('read', () => select(this.hashOf(key), Date.now()));
  }

  async set(key: string, points: number, seconds: number): Promise<void> {
    const values = [checked(integer, points, 'points'), endOf(Date.now(), seconds)];
    const sql = `${INSERT} ${orUpdate(this.db.dialect, 'key_hash')} points = ?, expires_at = ?`;
    await this.db.run('write', () => query(sql, this.hashOf(key), ...values, ...values));
  }
}

const endOf = (now: number, seconds: number): number | null =>
  seconds === 0 ? null : Number(checked(integer, now + Math.ceil(seconds * 1000), 'a duration'));

function* select(hash: string, now: number): Job<Count | null> {
  const sql = `SELECT points, expires_at FROM signin_counts
    WHERE key_hash = ? AND (expires_at IS NULL OR expires_at > ?)`;
  const [row] = yield* query(sql, hash, now);
  if (!row) return null;
  const [points, end] = row;
  return { consumedPoints: Number(points), msBeforeNext: end === null ? -1 : Number(end) - now };
}
