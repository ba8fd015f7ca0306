// Reads and writes the rows of one table.
import type { Fields } from '../../core/values.js';
import { checked, type Type } from './columns.js';
import { Clash } from './types.js';
import { DatabaseError, placeholders, query, type Job, type Row, type Value } from './sql.js';

// One INSERT stays well within every database's limits on values and on a packet's size.
const MOST_ROWS = 500;
const MOST_CHARACTERS = 500_000;

/** Values by the name of their column. */
export type Values = Record<string, Value>;

/** A column's name and type, and the field that it holds if that is not its name in camel case. */
export type Column = [name: string, type: Type, field?: string];

export class Table {
  readonly columns: [name: string, type: Type, field: string][];
  /** The columns for a SELECT, in the order that `read` expects. */
  readonly selection: string;

  constructor(
    readonly name: string,
    columns: Column[],
    /** Says what a broken unique constraint means. */
    private readonly clashOf?: (constraint: string) => Clash['field'],
  ) {
    this.columns = columns.map(([column, type, field]) => [column, type, field ?? camel(column)]);
    this.selection = columns.map(([column]) => `${name}.${column}`).join(', ');
  }

  /** Reads a row whose columns begin at `start`. */
  read(row: Row, start = 0): Fields {
    const entry: Fields = {};
    this.columns.forEach(([, type, field], index) => {
      if (type.read) entry[field] = type.read(row[start + index] ?? null, entry);
    });
    return entry;
  }

  valuesOf(entry: object): Values {
    const values: Values = {};
    for (const [column, type, field] of this.columns) {
      values[column] = checked(type, (entry as Fields)[field], `${this.name}.${column}`);
    }
    return values;
  }

  *insert(rows: Values[]): Job<void> {
    const names = Object.keys(rows[0] ?? {});
    for (const batch of batchesOf(rows.map((row) => Object.values(row)))) {
      const tuples = Array(batch.length).fill(`(${placeholders(names.length)})`);
      const sql = `INSERT INTO ${this.name} (${names.join(', ')}) VALUES ${tuples.join(', ')}`;
      yield* this.change(sql, batch.flat());
    }
  }

  /** Writes only the columns that differ, since others may have changed the rest meanwhile. */
  *update(where: Values, before: Values, after: Values): Job<void> {
    const changed = Object.entries(after).filter(([name, value]) => value !== before[name]);
    if (changed.length === 0) return;
    const set = changed.map(([name]) => `${name} = ?`).join(', ');
    const match = Object.keys(where).map((name) => `${name} = ?`);
    const values = [...changed.map(([, value]) => value), ...Object.values(where)];
    yield* this.change(`UPDATE ${this.name} SET ${set} WHERE ${match.join(' AND ')}`, values);
  }

  private *change(sql: string, values: Value[]): Job<void> {
    try {
      yield* query(sql, ...values);
    } catch (error) {
      const constraint = error instanceof DatabaseError ? error.duplicate : undefined;
      throw constraint !== undefined && this.clashOf ? new Clash(this.clashOf(constraint)) : error;
    }
  }
}

const camel = (name: string): string =>
  name.replace(/_(.)/g, (_match, letter: string) => letter.toUpperCase());

function* batchesOf(rows: Value[][]): Generator<Value[][]> {
  let batch: Value[][] = [];
  let characters = 0;
  for (const row of rows) {
    batch.push(row);
    for (const value of row) characters += typeof value === 'string' ? value.length : 0;
    if (batch.length < MOST_ROWS && characters < MOST_CHARACTERS) continue;
    yield batch;
    batch = [];
    characters = 0;
  }
  if (batch.length > 0) yield batch;
}
