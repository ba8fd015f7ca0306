/** Tells the developer, and not the visitor, about a mistake. */
export type Warn = (message: string) => void;
/** Gives a function that prints each message once. No message may hold a visitor's text. */
export declare function oneTimeWarnings(owner: string): Warn;
