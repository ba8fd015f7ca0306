import type { Warn } from '../../warnings.js';
export interface Site {
    /** Normalised, so that they equal the origin that a browser reports. */
    origins: string[];
    rpID: string;
    rpName: string;
}
/** Checks one origin or a list of them. */
export declare function originsOption(value: unknown): string[];
export declare function rpIDOption(value: unknown): string;
export declare function siteFrom({ origin: origins, rpID: chosen, rpName }: {
    origin: string[];
    rpID?: string;
    rpName: string;
}, warn: Warn): Site;
