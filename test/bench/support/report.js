// Tables are printed as Markdown.

/** Whether each target so far was met. */
export const verdicts = [];

export const fixed = (value, digits = 0) =>
  value.toLocaleString('en', { minimumFractionDigits: digits, maximumFractionDigits: digits });

export function printTable(head, rows) {
  const widths = head.map((_, at) => Math.max(...[head, ...rows].map((row) => row[at].length)));
  const rule = widths.map((width) => '-'.repeat(width));
  const line = (row) => `| ${row.map((cell, at) => cell.padEnd(widths[at])).join(' | ')} |`;
  console.log(`\n${[head, rule, ...rows].map(line).join('\n')}`);
}

const TESTS = {
  'at most': (value, bound) => value <= bound,
  'at least': (value, bound) => value >= bound,
  below: (value, bound) => value < bound,
};

/** Each target is `[measure, value, 'at most' | 'at least' | 'below', bound]`. */
export function printTargets(targets) {
  const short = (value) => String(Number(value.toPrecision(3)));
  const rows = targets.map(([measure, value, relation, bound]) => {
    const met = TESTS[relation](value, bound);
    verdicts.push(met);
    return [measure, short(value), `${relation} ${short(bound)}`, met ? 'met' : 'MISSED'];
  });
  printTable(['Measure', 'Result', 'Target', 'Verdict'], rows);
}
