/** Tells the developer, and not the visitor, about a mistake. */
export type Warn = (message: string) => void;

/** Gives a function that prints each message once. No message may hold a visitor's text. */
export function oneTimeWarnings(owner: string): Warn {
  const given = new Set<string>();
  return (message) => {
    if (given.has(message)) return;
    given.add(message);
    process.emitWarning(`${owner}: ${message}`, 'SignInWarning');
  };
}
